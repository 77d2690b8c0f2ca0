// The only file of the etcd journal that uses gRPC.

#include "pathkeeper/server/store/etcd/grpc_transport.h"

#include <algorithm>
#include <cerrno>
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

class GrpcTransport final : public Transport {
 public:
  GrpcTransport(EtcdOptions options, Pems pems)
      : options_(std::move(options)), pems_(std::move(pems)), channels_(options_.members.size()) {}

  absl::StatusOr<RangeResponse> Range(const RangeRequest& request, Clock::duration timeout,
                                      const std::stop_token& stop) override {
    return Call<RangeResponse>("/etcdserverpb.KV/Range", request, timeout, stop);
  }

  absl::StatusOr<TxnResponse> Txn(const TxnRequest& request, Clock::duration timeout,
                                  const std::stop_token& stop) override {
    return Call<TxnResponse>("/etcdserverpb.KV/Txn", request, timeout, stop);
  }

  void Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
             absl::FunctionRef<void(const WatchResponse&)> receive) override {
    const Member member = Current();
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
    for (WatchResponse response; stream->Read(&response) && !response.canceled();)
      receive(response);
    context.TryCancel();
    stream->Finish();
  }

 private:
  // The member in use, until `left` is stopped.
  struct Member {
    size_t index;
    std::shared_ptr<grpc::Channel> channel;
    std::stop_token left;
  };

  Member Current() {
    const std::scoped_lock lock(mutex_);
    if (!channels_[current_]) channels_[current_] = OpenChannel(options_.members[current_], pems_);
    return {current_, channels_[current_], leave_.get_token()};
  }

  template <typename Response>
  absl::StatusOr<Response> Call(const char* method, const MessageLite& request,
                                Clock::duration timeout, const std::stop_token& stop) {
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
    return response;
  }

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

  const EtcdOptions options_;
  std::mutex mutex_;
  Pems pems_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;  // Null until used.
  size_t current_ = 0;
  std::stop_source leave_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Transport>> NewGrpcTransport(const EtcdOptions& options) {
  PK_ASSIGN_OR_RETURN(Pems pems, ReadPems(options));
  return std::make_unique<GrpcTransport>(options, std::move(pems));
}

}  // namespace pathkeeper::etcd
