#include "pathkeeper/server/server.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/formats/read_graph.h"
#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/live/network_builder.h"
#include "pathkeeper/server/auditor.h"
#include "pathkeeper/server/call.h"
#include "pathkeeper/server/services.h"

namespace pathkeeper {
namespace {

// How long open calls get to end by themselves when the server stops.
constexpr std::chrono::milliseconds kGracePeriod{1000};

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

absl::StatusOr<Network> ReadNetwork(const ServerOptions::Load& load, const Limits& limits) {
  PK_RETURN_IF_ERROR(CheckGraphName(load.graph));
  PK_ASSIGN_OR_RETURN(const LoadedGraph file, ReadGraphFile(load.file));
  NetworkBuilder builder(limits);
  PK_RETURN_IF_ERROR(builder.AddAll(file.data));
  for (const std::vector<std::string>& notices :
       {{file.summary}, file.notices, builder.Notices()}) {
    for (const std::string& notice : notices) spdlog::info("graph {}: {}", load.graph, notice);
  }
  return builder.Finish();
}

absl::Status LoadAtStart(Runtime& runtime, const ServerOptions::Load& load) {
  PK_ASSIGN_OR_RETURN(Network network, ReadNetwork(load, runtime.options.limits));
  const auto stored = std::make_shared<std::promise<absl::Status>>();
  runtime.store.Create(load.graph, std::move(network), /*replace=*/false,
                       [stored](const auto& graph) { stored->set_value(graph.status()); });
  return stored->get_future().get();
}

void Configure(grpc::ServerBuilder& builder, const ServerOptions& options) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(
      std::min<size_t>(options.max_message_bytes, std::numeric_limits<int>::max())));
  // Two servers on one port would each get some of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Controllers ping their idle watches, and we ping them, so that a dead peer's watches end.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 1000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 120'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
}

}  // namespace

struct Server::Parts {
  explicit Parts(ServerOptions options) : runtime(std::move(options)) {}

  Runtime runtime;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> grpc_server;
  std::jthread auditor;
  int port = 0;
};

Server::Server(ServerOptions options) : parts_(std::make_unique<Parts>(std::move(options))) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions server_options) {
  std::unique_ptr<Server> server(new Server(std::move(server_options)));
  Runtime& runtime = server->parts_->runtime;
  const ServerOptions& options = runtime.options;
  spdlog::info("pathkeeperd {} keeps graphs in memory only: they are lost when it stops",
               PATHKEEPER_VERSION);
  for (const ServerOptions::Load& load : options.loads) {
    PK_RETURN_IF_ERROR(AboutGraph(LoadAtStart(runtime, load), load.graph));
  }
  PK_RETURN_IF_ERROR(server->Listen());
  std::string metrics = "no metrics";
  if (!options.metrics_listen.empty()) {
    PK_ASSIGN_OR_RETURN(const int port, runtime.metrics.Listen(options.metrics_listen));
    metrics = "metrics on " + WithPort(options.metrics_listen, port);
  }
  if (options.audit_seconds > 0) {
    server->parts_->auditor = StartAuditor(runtime.catalog, runtime.metrics, options.audit_seconds);
  }
  spdlog::info("listening on {}, {}", WithPort(options.listen, server->port()), metrics);
  return server;
}

Server::~Server() {
  if (!parts_->grpc_server) return;
  parts_->runtime.stopping = true;
  parts_->grpc_server->GetHealthCheckService()->Shutdown();
  for (const std::shared_ptr<LiveGraph>& graph : parts_->runtime.catalog.List()) {
    graph->Close(absl::UnavailableError("the server is stopping; try again"));
  }
  parts_->grpc_server->Shutdown(std::chrono::system_clock::now() + kGracePeriod);
}

int Server::port() const { return parts_->port; }

absl::Status Server::Listen() {
  Runtime& runtime = parts_->runtime;
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(builder, runtime.options);
  builder.AddListeningPort(runtime.options.listen, grpc::InsecureServerCredentials(),
                           &parts_->port);
  for (const auto make : {NewGraphService, NewPathService, NewTreeService}) {
    builder.RegisterService(parts_->services.emplace_back(make(runtime)).get());
  }
  parts_->grpc_server = builder.BuildAndStart();
  if (!parts_->grpc_server) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", runtime.options.listen,
                                               ": the port is in use, or the address is not this "
                                               "machine's; choose another with --listen"));
  }
  for (const char* name : {"GraphService", "PathService", "TreeService"}) {
    parts_->grpc_server->GetHealthCheckService()->SetServingStatus(
        absl::StrCat("pathkeeper.v1.", name), true);
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
