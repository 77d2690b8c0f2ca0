#ifndef PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_

#include "pathkeeper/server/calls/call.h"

namespace pathkeeper {

// A stream whose messages gRPC leaves as bytes.
using EncodedStream = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// Serves StreamUpdates: reads ahead of the writer, within a window, and acknowledges in order.
EncodedStream* NewUpdateStream(Runtime& runtime, grpc::CallbackServerContext& context);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_UPDATE_STREAM_H_
