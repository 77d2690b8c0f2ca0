#ifndef PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_

#include "pathkeeper/server/calls/method.h"

namespace pathkeeper {

// The row of StreamUpdates, which reads ahead of the writer, within a window, and acknowledges in
// order.
Method UpdateStreamRow();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_
