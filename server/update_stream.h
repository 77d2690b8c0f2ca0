#ifndef PATHKEEPER_SERVER_UPDATE_STREAM_H_
#define PATHKEEPER_SERVER_UPDATE_STREAM_H_

#include "pathkeeper/server/call.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {

// Serves StreamUpdates: reads ahead of the writer, within a window, and acknowledges in order.
grpc::ServerBidiReactor<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>* NewUpdateStream(
    Runtime& runtime, grpc::CallbackServerContext& context);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_UPDATE_STREAM_H_
