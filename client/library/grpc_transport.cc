// The only file of the client that uses gRPC's channels and calls.

#include <algorithm>
#include <atomic>
#include <chrono>
#include <climits>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/support/sync_stream.h"

#include "pathkeeper/client/library/credentials.h"
#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper::client {
namespace {

int ChannelMilliseconds(absl::Duration duration) {
  // gRPC ignores a setting below 100.
  return static_cast<int>(std::clamp<int64_t>(absl::ToInt64Milliseconds(duration), 100, INT_MAX));
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address,
                                           const ConnectionOptions& options,
                                           const TlsFiles& files) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);  // A path cannot be split.
  arguments.SetMaxSendMessageSize(-1);     // A batch cannot be split.
  if (IsLoopback(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Despite its name, this is how long an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, ChannelMilliseconds(options.connect_timeout));
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, ChannelMilliseconds(options.keepalive));
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);  // A watcher sends no data.
  // One of several is opened afresh after a failure, and must not inherit the old one's wait.
  if (address != options.address) arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  return grpc::CreateCustomChannel(
      address,
      UsesTls(options) ? grpc::SslCredentials({files.ca, files.key, files.certificate})
                       : grpc::InsecureChannelCredentials(),
      arguments);
}

// The server that a call goes to.
struct Target {
  std::shared_ptr<grpc::Channel> channel;
  std::string address;
  std::function<void()> shun;
};

// A call that could not be started.
class FailedCall final : public Call {
 public:
  explicit FailedCall(absl::Status status) : status_(std::move(status)) {}

  bool Write(const Message& /*request*/) override { return false; }
  bool Read(Message& /*response*/) override { return false; }
  void Close() override {}
  void Cancel() override {}
  absl::Status Finish() override { return status_; }

 private:
  const absl::Status status_;
};

// What the failure of a connection may mean, which gRPC cannot tell.
const char* TlsHint(const std::string& cause, bool tls) {
  if (absl::StrContains(cause, "Peer name")) {
    return "; give a name that its certificate has with --tls-server-name";
  }
  if (tls && absl::StrContains(cause, "andshake")) {
    return "; check that it serves TLS, that --tls-ca vouches for it, and that it accepts "
           "--tls-client-cert";
  }
  if (!absl::StrContains(cause, "Socket closed") && !absl::StrContains(cause, "reset by peer") &&
      !absl::StrContains(cause, "Broken pipe")) {
    return "";
  }
  return tls ? "; it may want another --tls-client-cert"
             : "; if it serves TLS, give --tls or --tls-ca";
}

class GrpcCall final : public Call {
 public:
  GrpcCall(Target target, bool tls, const std::string& token, std::string_view method,
           const CallOptions& options)
      : target_(std::move(target)),
        tls_(tls),
        method_(method),
        on_stop_(options.stop, [this] { context_.TryCancel(); }) {
    if (options.deadline != absl::InfiniteFuture()) {
      context_.set_deadline(absl::ToChronoTime(options.deadline));
    }
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    context_.set_wait_for_ready(options.wait_for_server);
    // This is what a generated stub does. gRPC's own untyped stub has no blocking form.
    stream_.reset(grpc::internal::ClientReaderWriterFactory<Message, grpc::ByteBuffer>::Create(
        target_.channel.get(), {method_.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING},
        &context_));
  }

  bool Write(const Message& request) override { return Send(request, {}); }

  bool WriteAhead(const Message& request) override {
    return Send(request, grpc::WriteOptions().set_buffer_hint());
  }

  bool Read(Message& response) override {
    grpc::ByteBuffer bytes;
    if (!stream_->Read(&bytes)) return false;
    garbled_ = !grpc::SerializationTraits<Message>::Deserialize(&bytes, &response).ok();
    if (garbled_) Cancel();
    return !garbled_;
  }

  void Close() override {
    const std::lock_guard lock(writing_);
    if (std::exchange(open_, false)) stream_->WritesDone();
  }

  void Cancel() override { context_.TryCancel(); }
  void ShunServer() override { target_.shun(); }

  absl::Status Finish() override {
    const std::lock_guard lock(writing_);
    open_ = false;
    const absl::Status status = FromGrpc(stream_->Finish());
    if (garbled_) return absl::InternalError(absl::StrCat(Server(), " sent a malformed response"));
    if (absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status)) ShunServer();
    return Explain(status);
  }

 private:
  bool Send(const Message& request, grpc::WriteOptions options) {
    const std::lock_guard lock(writing_);
    const bool written = open_ && stream_->Write(request, options);
    sent_ |= written;
    return written;
  }

  std::string Server() const { return absl::StrCat("the server at ", Printable(target_.address)); }

  // Rewords the failures that gRPC reports itself, which name neither the server nor the cause.
  absl::Status Explain(const absl::Status& status) const {
    if (absl::IsDeadlineExceeded(status) &&
        target_.channel->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_CONNECTING) {
      const absl::Status silent =
          absl::UnavailableError(absl::StrCat("cannot reach ", Server(), ": no answer in time"));
      return sent_ ? InDoubt(silent) : silent;
    }
    if (absl::IsResourceExhausted(status) &&
        absl::StartsWith(status.message(), "Received message larger")) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the request is larger than the server's --max-message-bytes; send it in parts: ",
          status.message()));
    }
    // A key that gRPC cannot use leaves it with no connection to try.
    if (tls_ && (status.message() == "Failed to create secure client channel" ||
                 absl::StartsWith(status.message(), "empty address list"))) {
      return absl::InvalidArgumentError(
          "TLS cannot be set up; check that --tls-client-key is the key of --tls-client-cert, and "
          "that the files are whole");
    }
    if (!absl::IsUnavailable(status)) return status;
    std::string cause(status.message());
    if (cause.starts_with("failed to connect") || cause.starts_with("DNS resolution failed")) {
      if (const size_t last = cause.rfind(": "); last != std::string::npos)
        cause.erase(0, last + 2);
      return absl::UnavailableError(absl::StrCat("cannot reach ", Server(), ": ", cause,
                                                 TlsHint(std::string(status.message()), tls_)));
    }
    const absl::Status lost =
        absl::UnavailableError(absl::StrCat(Server(), " is unavailable: ", cause));
    return context_.GetServerTrailingMetadata().contains(kUnchangedTrailer) ? lost : InDoubt(lost);
  }

  const Target target_;
  const bool tls_;
  const std::string method_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<Message, grpc::ByteBuffer>> stream_;
  std::stop_callback<std::function<void()>> on_stop_;
  std::mutex writing_;  // gRPC allows no write during or after Finish().
  bool open_ = true;
  bool sent_ = false;
  bool garbled_ = false;
};

class GrpcTransport final : public Transport {
 public:
  explicit GrpcTransport(ConnectionOptions options) : options_(std::move(options)) {}

  size_t server_count() const override { return addresses_.size(); }

  std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) override {
    std::unique_lock lock(mutex_);
    if (Clock::now() >= stale_at_) ReadFiles();
    const absl::StatusOr<Target> target = CurrentTarget();
    // Health needs no token, so a probe neither exposes one nor fails for want of one.
    const absl::StatusOr<std::string> token =
        method.starts_with("/grpc.health.") ? std::string() : token_;
    lock.unlock();
    if (!target.ok()) return std::make_unique<FailedCall>(target.status());
    if (!token.ok()) return std::make_unique<FailedCall>(token.status());
    CallOptions here = options;
    here.wait_for_server &= server_count() == 1;  // Otherwise FailOver waits, for any of them.
    return std::make_unique<GrpcCall>(*target, UsesTls(options_), *token, method, here);
  }

 private:
  using Clock = std::chrono::steady_clock;

  // Of the calls that find a server unavailable together, only the first moves on.
  absl::StatusOr<Target> CurrentTarget() {
    PK_RETURN_IF_ERROR(files_.status());
    const size_t moves = *moves_;
    const size_t index = moves % addresses_.size();
    std::shared_ptr<grpc::Channel>& channel = channels_[index];
    // With no call waiting on it, a channel takes seconds to notice that its server is back.
    if (!channel || (server_count() > 1 && channel->GetState(/*try_to_connect=*/false) ==
                                               GRPC_CHANNEL_TRANSIENT_FAILURE)) {
      channel = OpenChannel(addresses_[index], options_, *files_);
    }
    return Target{channel, addresses_[index], [counter = moves_, moves] {
                    size_t expected = moves;
                    counter->compare_exchange_strong(expected, moves + 1);
                  }};
  }

  // What was read before stays if a file cannot be read now, as while it is being replaced, or if
  // it was a pipe. Open calls keep their connection.
  void ReadFiles() {
    stale_at_ = Clock::now() + std::chrono::seconds(1);
    const bool had_token = token_.ok();
    if (std::error_code error;
        !had_token || std::filesystem::is_regular_file(options_.token_file, error)) {
      if (auto token = ReadToken(options_); token.ok() || !had_token) token_ = std::move(token);
    }
    const absl::StatusOr<TlsFiles> files = ReadTlsFiles(options_);
    if (files_.ok() && (!files.ok() || *files == *files_)) return;
    files_ = files;
    channels_.assign(addresses_.size(), nullptr);
  }

  const ConnectionOptions options_;
  const std::vector<std::string> addresses_ = SplitAddresses(options_.address);
  // From one server to the next. A call may outlast the transport.
  const std::shared_ptr<std::atomic<size_t>> moves_ = std::make_shared<std::atomic<size_t>>(0);
  std::mutex mutex_;
  Clock::time_point stale_at_ = Clock::time_point::min();
  absl::StatusOr<std::string> token_;
  absl::StatusOr<TlsFiles> files_;
  std::vector<std::shared_ptr<grpc::Channel>> channels_;  // By address. Null until used.
};

}  // namespace

std::shared_ptr<Transport> MakeGrpcTransport(const ConnectionOptions& options) {
  return std::make_shared<GrpcTransport>(options);
}

}  // namespace pathkeeper::client
