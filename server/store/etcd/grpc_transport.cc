// The only file of the etcd journal that uses gRPC.

#include "pathkeeper/server/store/etcd/client.h"

#include <algorithm>
#include <cerrno>
#include <condition_variable>
#include <fstream>
#include <mutex>
#include <sstream>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/impl/codegen/client_unary_call.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/support/sync_stream.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/server/access/certificates.h"

namespace pathkeeper::etcd {
namespace {

using google::protobuf::MessageLite;
using grpc::internal::RpcMethod;

constexpr std::chrono::milliseconds kPauseBetweenAttempts{25};

struct Pems {
  std::string ca;
  std::string cert;
  std::string key;

  friend bool operator==(const Pems&, const Pems&) = default;
};

absl::StatusOr<std::string> ReadPem(const char* flag, const std::string& path, const char* label) {
  if (path.empty()) return "";
  const std::ifstream file(path);
  if (!file) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", flag, " ", Quote(path), ": ",
                                                   std::generic_category().message(errno)));
  }
  std::string pem = (std::ostringstream() << file.rdbuf()).str();
  if (absl::StrContains(pem, absl::StrCat(label, "-----")) &&
      !absl::StrContains(pem, "ENCRYPTED")) {
    return pem;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " ", Quote(path), " must hold an unencrypted ", label, " in PEM form"));
}

absl::StatusOr<Pems> ReadPems(const EtcdOptions& options) {
  Pems pems;
  PK_ASSIGN_OR_RETURN(pems.ca, ReadPem("--etcd-ca", options.ca, "CERTIFICATE"));
  PK_ASSIGN_OR_RETURN(pems.cert, ReadPem("--etcd-cert", options.cert, "CERTIFICATE"));
  PK_ASSIGN_OR_RETURN(pems.key, ReadPem("--etcd-key", options.key, "PRIVATE KEY"));
  if (pems.cert.empty()) return pems;
  const absl::Status fault = CheckCertificates({pems.cert, pems.key}, /*mutual=*/false).status();
  if (fault.ok()) return pems;
  return absl::Status(fault.code(), absl::StrReplaceAll(fault.message(), {{"--tls-", "--etcd-"}}));
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address, const Pems& pems) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);  // A new channel is a new connection.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 500);
  return grpc::CreateCustomChannel(address,
                                   pems.ca.empty()
                                       ? grpc::InsecureChannelCredentials()
                                       : grpc::SslCredentials({pems.ca, pems.key, pems.cert}),
                                   arguments);
}

// A member without a leader then refuses a request, or ends a watch, instead of keeping it.
void RequireLeader(grpc::ClientContext& context) { context.AddMetadata("hasleader", "true"); }

absl::Status Explain(const grpc::Status& status, const std::string& address) {
  std::string cause = status.error_message();
  const auto says = [&](const char* text) { return absl::StrContains(cause, text); };
  if (says("database space exceeded")) {
    return absl::ResourceExhaustedError(
        "etcd has reached its --quota-backend-bytes; compact and defragment it, and disarm its "
        "alarm");
  }
  if (says("has been compacted")) return absl::AbortedError("etcd has compacted that history");
  switch (status.error_code()) {
    case grpc::INVALID_ARGUMENT:
    case grpc::PERMISSION_DENIED:
    case grpc::UNAUTHENTICATED:
    case grpc::UNIMPLEMENTED:
      return absl::FailedPreconditionError(
          absl::StrCat("etcd at ", address, " refused a request: ", Printable(cause)));
    default:
      break;
  }
  const bool unconnected =
      cause.starts_with("failed to connect") || cause.starts_with("DNS resolution failed");
  const bool unproposed = unconnected || says("no leader") || says("too many requests");
  if (const size_t last = cause.rfind(": "); unconnected && last != std::string::npos) {
    cause.erase(0, last + 2);
  }
  if (unconnected && (says("andshake") || says("Peer name") || says("Socket closed") ||
                      says("reset by peer") || says("Broken pipe"))) {
    cause += "; if it serves TLS, check --etcd-ca and --etcd-cert";
  }
  const absl::Status unavailable = absl::UnavailableError(absl::StrCat(
      "etcd is out of reach or has no quorum (", address, ": ", Printable(cause), ")"));
  return unproposed ? unavailable : InDoubt(unavailable);
}

template <typename Attempt>
auto Persist(Clock::duration timeout, const std::stop_token& stop, Attempt attempt) {
  for (Attempts attempts(timeout);;) {
    auto response = attempt(attempts.Next());
    if (response.ok()) return response;
    if (attempts.Again(response.status(), stop)) continue;
    return decltype(response)(absl::Status(response.status().code(), response.status().message()));
  }
}

}  // namespace

bool Sleep(Clock::duration duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  return !stop.stop_requested();
}

Clock::duration Attempts::Next() {
  // The last is not cut so short that its failure says nothing.
  return std::clamp(end_ - Clock::now(), next_ / 4, next_);
}

bool Attempts::Again(const absl::Status& status, const std::stop_token& stop) {
  if (IsInDoubt(status)) next_ = std::min(next_ * 3 / 2, std::max(next_, end_ - Clock::now()));
  return absl::IsUnavailable(status) && Clock::now() < end_ && Sleep(kPauseBetweenAttempts, stop);
}

class Client::Connection {
 public:
  // The member in use, until `left` is stopped.
  struct Member {
    size_t index;
    std::shared_ptr<grpc::Channel> channel;
    std::stop_token left;
  };

  Connection(EtcdOptions options, Pems pems)
      : options_(std::move(options)), pems_(std::move(pems)), channels_(options_.members.size()) {}

  const EtcdOptions& options() const { return options_; }

  Member Current() {
    const std::scoped_lock lock(mutex_);
    if (!channels_[current_]) channels_[current_] = OpenChannel(options_.members[current_], pems_);
    return {current_, channels_[current_], leave_.get_token()};
  }

  // `ordered` says that the response must reflect all that came before the request.
  template <typename Response>
  absl::StatusOr<Response> Call(const char* method, const MessageLite& request, bool ordered,
                                Clock::duration timeout, const std::stop_token& stop) {
    PK_ASSIGN_OR_RETURN(const int64_t known_revision, KnownRevision());
    const Member member = Current();
    grpc::ClientContext context;
    RequireLeader(context);
    context.set_deadline(std::chrono::system_clock::now() + timeout);
    const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
    Response response;
    const grpc::Status status = grpc::internal::BlockingUnaryCall<MessageLite, MessageLite>(
        member.channel.get(), {method, RpcMethod::NORMAL_RPC}, &context, request, &response);
    if (!status.ok()) {
      absl::Status error = Explain(status, options_.members[member.index]);
      if (absl::IsUnavailable(error) || absl::IsFailedPrecondition(error)) {
        Leave(member, /*silent=*/status.error_code() == grpc::DEADLINE_EXCEEDED);
      }
      return error;
    }
    PK_RETURN_IF_ERROR(CheckHistory(response.header(), ordered ? known_revision : 0));
    return response;
  }

 private:
  // A silent member's connection may be dead without TCP knowing for minutes, so it is dropped.
  // This is also when renewed certificates are taken up, since only a new connection needs them.
  void Leave(const Member& member, bool silent) {
    if (member.left.stop_requested()) return;
    const absl::StatusOr<Pems> pems = ReadPems(options_);
    std::unique_lock lock(mutex_);
    if (member.left != leave_.get_token()) return;
    if (silent) channels_[current_] = nullptr;
    if (pems.ok() && *pems != pems_) {
      pems_ = *pems;
      std::fill(channels_.begin(), channels_.end(), nullptr);
    }
    current_ = (current_ + 1) % channels_.size();
    const std::stop_source left = std::exchange(leave_, {});
    lock.unlock();
    left.request_stop();
  }

  absl::StatusOr<int64_t> KnownRevision() {
    const std::scoped_lock lock(mutex_);
    PK_RETURN_IF_ERROR(broken_);
    return revision_;
  }

  // A cluster that was restored from a backup gives the same positions to other entries, and one
  // that was wiped would have every graph deleted. To follow either would make answers wrong.
  absl::Status CheckHistory(const ResponseHeader& header, int64_t least_revision) {
    const std::scoped_lock lock(mutex_);
    if (cluster_id_ == 0) cluster_id_ = header.cluster_id();
    if (header.cluster_id() != cluster_id_ || header.revision() < least_revision) {
      broken_ = absl::FailedPreconditionError(
          "etcd has lost writes or is another cluster, as after a restore from a backup; restart "
          "this server to take what it holds now");
    }
    revision_ = std::max(revision_, header.revision());
    return broken_;
  }

  const EtcdOptions options_;
  std::mutex mutex_;
  Pems pems_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;  // Null until used.
  size_t current_ = 0;
  std::stop_source leave_;
  uint64_t cluster_id_ = 0;
  int64_t revision_ = 0;  // The highest seen.
  absl::Status broken_;
};

absl::StatusOr<std::unique_ptr<Client>> Client::Create(const EtcdOptions& options) {
  PK_ASSIGN_OR_RETURN(Pems pems, ReadPems(options));
  return std::unique_ptr<Client>(
      new Client(std::make_unique<Connection>(options, std::move(pems))));
}

Client::Client(std::unique_ptr<Connection> connection) : connection_(std::move(connection)) {}

Client::~Client() = default;

Clock::duration Client::timeout() const {
  return std::chrono::duration_cast<Clock::duration>(
      std::chrono::duration<double>(connection_->options().timeout_seconds));
}

absl::StatusOr<RangeResponse> Client::Range(const RangeRequest& request,
                                            const std::stop_token& stop) {
  return Persist(timeout(), stop, [&](Clock::duration allowed) {
    return connection_->Call<RangeResponse>("/etcdserverpb.KV/Range", request,
                                            /*ordered=*/!request.serializable(), allowed, stop);
  });
}

absl::StatusOr<TxnResponse> Client::Txn(const TxnRequest& request, const std::stop_token& stop) {
  return Persist(timeout(), stop,
                 [&](Clock::duration allowed) { return TryTxn(request, allowed, stop); });
}

absl::StatusOr<TxnResponse> Client::TryTxn(const TxnRequest& request, Clock::duration timeout,
                                           const std::stop_token& stop) {
  return connection_->Call<TxnResponse>("/etcdserverpb.KV/Txn", request, /*ordered=*/true, timeout,
                                        stop);
}

void Client::Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
                   absl::FunctionRef<void(const WatchResponse&)> receive) {
  const Connection::Member member = connection_->Current();
  grpc::ClientContext context;
  RequireLeader(context);
  const std::stop_callback on_stop(stop, [&] { context.TryCancel(); });
  const std::stop_callback on_leaving(member.left, [&] { context.TryCancel(); });
  const std::unique_ptr<grpc::ClientReaderWriter<WatchRequest, WatchResponse>> stream(
      grpc::internal::ClientReaderWriterFactory<WatchRequest, WatchResponse>::Create(
          member.channel.get(), {"/etcdserverpb.Watch/Watch", RpcMethod::BIDI_STREAMING},
          &context));
  for (const WatchCreateRequest& request : requests) {
    WatchRequest create;
    *create.mutable_create_request() = request;
    stream->Write(create);
  }
  for (WatchResponse response; stream->Read(&response) && !response.canceled();) receive(response);
  context.TryCancel();
  stream->Finish();
}

}  // namespace pathkeeper::etcd
