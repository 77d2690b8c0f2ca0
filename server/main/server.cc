#include "pathkeeper/server/main/server.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/server/calls/call.h"
#include "pathkeeper/server/grpc/gate.h"
#include "pathkeeper/server/grpc/health.h"
#include "pathkeeper/server/grpc/services.h"
#include "pathkeeper/server/observe/auditor.h"
#include "pathkeeper/server/store/etcd/etcd_journal.h"
#include "pathkeeper/server/store/sqlite/sqlite_journal.h"

namespace pathkeeper {
namespace {

// How long open calls get to end by themselves when the server stops.
constexpr std::chrono::milliseconds kGracePeriod{1000};

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

absl::StatusOr<Network> ReadNetwork(const ServerOptions::Load& load, const Limits& limits) {
  PK_RETURN_IF_ERROR(CheckGraphName(load.graph));
  absl::StatusOr<LoadedGraph> read = ReadGraphFile(load.file);
  if (absl::IsInvalidArgument(read.status())) {
    return absl::InvalidArgumentError(absl::StrCat(
        read.status().message(), " (flags for reading a file go with 'pathkeeper load')"));
  }
  PK_ASSIGN_OR_RETURN(const LoadedGraph file, std::move(read));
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
  absl::Status status = stored->get_future().get();
  if (!absl::IsAlreadyExists(status) || runtime.store.replica() == nullptr) return status;
  spdlog::info("graph {} was stored meanwhile, so --load leaves it as it is", load.graph);
  return absl::OkStatus();
}

// A stored graph has had updates that its file knows nothing of, so it stays.
absl::Status LoadMissing(Runtime& runtime) {
  std::vector<ServerOptions::Load> loads = runtime.options.loads;
  std::erase_if(loads, [&](const ServerOptions::Load& load) {
    if (!runtime.catalog.Find(load.graph).ok()) return false;
    spdlog::info(
        "graph {} is stored, so --load leaves it as it is; to take {} instead, use "
        "'pathkeeper load' with --sync or --replace",
        load.graph, load.file);
    return true;
  });
  for (const ServerOptions::Load& load : loads) {
    PK_RETURN_IF_ERROR(AboutGraph(LoadAtStart(runtime, load), load.graph));
  }
  return absl::OkStatus();
}

absl::Status OpenJournal(Runtime& runtime) {
  const ServerOptions& options = runtime.options;
  const JournalObserver observer = runtime.metrics.ObserveJournal();
  if (options.etcd.members.empty()) {
    spdlog::info("pathkeeperd {} keeps graphs in {}", PATHKEEPER_VERSION, options.data_dir);
    PK_ASSIGN_OR_RETURN(auto journal, OpenSqliteJournal(options.data_dir, observer));
    runtime.store.KeepIn(std::move(journal), {options.snapshot_after_bytes});
    return absl::OkStatus();
  }
  PK_ASSIGN_OR_RETURN(auto journal, OpenEtcdJournal(options.etcd, observer));
  spdlog::info("pathkeeperd {} keeps graphs in {}", PATHKEEPER_VERSION, journal->name());
  // A snapshot takes four requests to etcd, and a fast stream would ask for twenty a second.
  runtime.store.ShareIn(std::move(journal),
                        {options.snapshot_after_bytes, /*stretch_in_a_rush=*/16});
  return absl::OkStatus();
}

std::vector<std::string> NamesOf(const std::vector<GrpcService>& services) {
  std::vector<std::string> names;
  names.reserve(services.size());
  for (const GrpcService& each : services) names.push_back(each.name);
  return names;
}

void Configure(grpc::ServerBuilder& builder, const ServerOptions& options) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(
      std::min<size_t>(options.max_message_bytes, std::numeric_limits<int>::max())));
  // gRPC buffers a whole request, and inflates it, before it looks at its size. Its own threads
  // serve reflection, one for each stream.
  constexpr int kReflectionThreads = 32;
  builder.SetResourceQuota(
      grpc::ResourceQuota()
          .Resize(std::max(options.max_memory / 4, 2 * options.max_message_bytes))
          .SetMaxThreads(kReflectionThreads));
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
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
  std::vector<GrpcService> services = NewGrpcServices(runtime);
  HealthService health{runtime.access, NamesOf(services)};
  std::shared_ptr<grpc::ServerCredentials> gate;
  std::unique_ptr<grpc::Server> grpc_server;
  std::jthread auditor;
  int port = 0;
};

Server::Server(ServerOptions options) : parts_(std::make_unique<Parts>(std::move(options))) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions server_options) {
  std::unique_ptr<Server> server(new Server(std::move(server_options)));
  Runtime& runtime = server->parts_->runtime;
  const ServerOptions& options = runtime.options;
  PK_RETURN_IF_ERROR(runtime.access.Start(options.listen, options.metrics_listen));
  if (options.data_dir.empty() && options.etcd.members.empty()) {
    spdlog::info(
        "pathkeeperd {} keeps graphs in memory only: without --data-dir they are lost when it "
        "stops",
        PATHKEEPER_VERSION);
    PK_RETURN_IF_ERROR(LoadMissing(runtime));
  } else {
    PK_RETURN_IF_ERROR(OpenJournal(runtime));
    runtime.restoring = true;
  }
  PK_RETURN_IF_ERROR(server->Listen());
  std::string metrics = "no metrics";
  if (!options.metrics_listen.empty()) {
    PK_ASSIGN_OR_RETURN(const int port, runtime.metrics.Listen(options.metrics_listen));
    metrics = "metrics on " + WithPort(options.metrics_listen, port);
  }
  if (runtime.restoring) {
    spdlog::info("restoring; until that is done, {} answers NOT_SERVING",
                 WithPort(options.listen, server->port()));
    PK_RETURN_IF_ERROR(runtime.store.Restore());
    PK_RETURN_IF_ERROR(LoadMissing(runtime));
    runtime.restoring = false;
    server->parts_->health.SetServing(true);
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
  parts_->health.SetServing(false);
  if (Replica* const replica = parts_->runtime.store.replica()) replica->Leave();
  for (const std::shared_ptr<LiveGraph>& graph : parts_->runtime.catalog.List()) {
    graph->Close(absl::UnavailableError("the server is stopping; try again"));
  }
  parts_->grpc_server->Shutdown(std::chrono::system_clock::now() + kGracePeriod);
}

int Server::port() const { return parts_->port; }

absl::Status Server::Listen() {
  Runtime& runtime = parts_->runtime;
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(builder, runtime.options);
  parts_->gate = NewGate(runtime.access, [&runtime](std::string_view method) {
    runtime.metrics.CountCall(method, absl::StatusCode::kUnauthenticated, 0);
  });
  builder.AddListeningPort(runtime.options.listen, parts_->gate, &parts_->port);
  parts_->health.SetServing(!runtime.restoring);
  parts_->health.RegisterWith(builder);
  for (const GrpcService& each : parts_->services) builder.RegisterService(each.service.get());
  parts_->grpc_server = builder.BuildAndStart();
  if (!parts_->grpc_server) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", runtime.options.listen,
                                               ": the port is in use, or the address is not this "
                                               "machine's; choose another with --listen"));
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
