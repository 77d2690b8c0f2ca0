// The only file of the client that uses gRPC's channels and calls.

#include <algorithm>
#include <climits>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/security/credentials.h"
#include "grpcpp/support/sync_stream.h"

#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/graph/text.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper::client {
namespace {

int ChannelMilliseconds(absl::Duration duration) {
  // gRPC ignores a setting below 100.
  return static_cast<int>(std::clamp<int64_t>(absl::ToInt64Milliseconds(duration), 100, INT_MAX));
}

std::shared_ptr<grpc::Channel> OpenChannel(const ConnectionOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxSendMessageSize(-1);  // A batch cannot be split.
  if (IsLoopback(options.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Despite its name, this is how long an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, ChannelMilliseconds(options.connect_timeout));
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, ChannelMilliseconds(options.keepalive));
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);  // A watcher sends no data.
  return grpc::CreateCustomChannel(options.address, grpc::InsecureChannelCredentials(), arguments);
}

class GrpcCall final : public Call {
 public:
  GrpcCall(std::shared_ptr<grpc::Channel> channel, std::string address, std::string_view method,
           const CallOptions& options)
      : channel_(std::move(channel)),
        address_(std::move(address)),
        method_(method),
        on_stop_(options.stop, [this] { context_.TryCancel(); }) {
    if (options.deadline != absl::InfiniteFuture()) {
      context_.set_deadline(absl::ToChronoTime(options.deadline));
    }
    context_.set_wait_for_ready(options.wait_for_server);
    // This is what a generated stub does. gRPC's own untyped stub has no blocking form.
    stream_.reset(grpc::internal::ClientReaderWriterFactory<Message, grpc::ByteBuffer>::Create(
        channel_.get(), {method_.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING}, &context_));
  }

  bool Write(const Message& request) override {
    const std::lock_guard lock(writing_);
    return open_ && stream_->Write(request);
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

  absl::Status Finish() override {
    const std::lock_guard lock(writing_);
    open_ = false;
    const absl::Status status = FromGrpc(stream_->Finish());
    if (garbled_) return absl::InternalError(absl::StrCat(Server(), " sent a malformed response"));
    return Explain(status);
  }

 private:
  std::string Server() const { return absl::StrCat("the server at ", Printable(address_)); }

  // Rewords the failures that gRPC reports itself, which name neither the server nor the cause.
  absl::Status Explain(const absl::Status& status) const {
    if (absl::IsDeadlineExceeded(status) &&
        channel_->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_CONNECTING) {
      return absl::UnavailableError(absl::StrCat("cannot reach ", Server(), ": no answer in time"));
    }
    if (!absl::IsUnavailable(status)) return status;
    std::string cause(status.message());
    if (cause.starts_with("failed to connect") || cause.starts_with("DNS resolution failed")) {
      if (const size_t last = cause.rfind(": "); last != std::string::npos)
        cause.erase(0, last + 2);
      return absl::UnavailableError(absl::StrCat("cannot reach ", Server(), ": ", cause));
    }
    return absl::UnavailableError(absl::StrCat(Server(), " is unavailable: ", cause));
  }

  const std::shared_ptr<grpc::Channel> channel_;
  const std::string address_;
  const std::string method_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<Message, grpc::ByteBuffer>> stream_;
  std::stop_callback<std::function<void()>> on_stop_;
  std::mutex writing_;  // gRPC allows no write during or after Finish().
  bool open_ = true;
  bool garbled_ = false;
};

class GrpcTransport final : public Transport {
 public:
  explicit GrpcTransport(const ConnectionOptions& options)
      : address_(options.address), channel_(OpenChannel(options)) {}

  std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) override {
    return std::make_unique<GrpcCall>(channel_, address_, method, options);
  }

 private:
  const std::string address_;
  const std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace

std::shared_ptr<Transport> MakeGrpcTransport(const ConnectionOptions& options) {
  return std::make_shared<GrpcTransport>(options);
}

}  // namespace pathkeeper::client
