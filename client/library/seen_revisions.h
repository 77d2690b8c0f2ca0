#ifndef PATHKEEPER_CLIENT_LIBRARY_SEEN_REVISIONS_H_
#define PATHKEEPER_CLIENT_LIBRARY_SEEN_REVISIONS_H_

#include <memory>

#include "pathkeeper/client/library/transport.h"

namespace pathkeeper::client {

// Writes `min_revision` into queries and watches: that of their CallOptions or, with `remember`,
// the newest that any reply about their graph has had. One that a request has already stays.
// It also knows writes from queries, and so leaves only the errors of writes in doubt.
std::shared_ptr<Transport> WithMinRevisions(std::shared_ptr<Transport> transport, bool remember);

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_SEEN_REVISIONS_H_
