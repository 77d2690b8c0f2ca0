// A server whose handlers do nothing: the rate of gRPC alone, with Pathkeeper's messages.
//
// Usage: idle_server PATH_REPLY_FILE ACKNOWLEDGEMENT_FILE. Each file is the one reply to give.

#include <fstream>
#include <iostream>

#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/proto/lock_checker.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"
#include "pathkeeper/v1/path_service.grpc.pb.h"

namespace pathkeeper::v1 {
namespace {

struct IdlePaths final : PathService::CallbackService {
  grpc::ServerUnaryReactor* ShortestPath(grpc::CallbackServerContext* context,
                                         const ShortestPathRequest* /*request*/,
                                         ShortestPathResponse* response) override {
    *response = reply;
    grpc::ServerUnaryReactor* const reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }

  ShortestPathResponse reply;
};

class IdleStream final
    : public grpc::ServerBidiReactor<StreamUpdatesRequest, StreamUpdatesResponse> {
 public:
  explicit IdleStream(const StreamUpdatesResponse& reply) : reply_(reply) { StartRead(&request_); }

 private:
  void OnReadDone(bool ok) override { ok ? StartWrite(&reply_) : Finish(grpc::Status::OK); }
  void OnWriteDone(bool /*ok*/) override { StartRead(&request_); }
  void OnDone() override { delete this; }

  StreamUpdatesRequest request_;
  const StreamUpdatesResponse& reply_;
};

struct IdleGraphs final : GraphService::CallbackService {
  IdleStream* StreamUpdates(grpc::CallbackServerContext* /*context*/) override {
    return new IdleStream(reply);
  }

  StreamUpdatesResponse reply;
};

bool ReadReply(const char* path, google::protobuf::Message& reply) {
  std::ifstream file(path, std::ios::binary);
  return file && reply.ParseFromIstream(&file);
}

}  // namespace
}  // namespace pathkeeper::v1

int main(int argc, char** argv) {
  using pathkeeper::v1::ReadReply;
  pathkeeper::v1::IdlePaths paths;
  pathkeeper::v1::IdleGraphs graphs;
  if (argc != 3 || !ReadReply(argv[1], paths.reply) || !ReadReply(argv[2], graphs.reply)) {
    std::cerr << "usage: idle_server PATH_REPLY_FILE ACKNOWLEDGEMENT_FILE\n";
    return 2;
  }
  pathkeeper::KeepSomeFreeMemory();
  pathkeeper::TurnOffLockChecker();
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&paths)
                          .RegisterService(&graphs)
                          .BuildAndStart();
  std::cerr << "listening on 127.0.0.1:" << port << "\n";
  server->Wait();
}
