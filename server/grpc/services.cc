#include "pathkeeper/server/grpc/services.h"

#include <utility>

#include "grpcpp/impl/codegen/server_callback_handlers.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/server_callback.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/server/calls/exchange.h"
#include "pathkeeper/server/calls/method.h"
#include "pathkeeper/server/grpc/gate.h"

namespace pathkeeper {
namespace {

using grpc::ByteBuffer;

// Empties `buffer` without copying its bytes.
absl::Cord TakeBytes(ByteBuffer& buffer) {
  std::vector<grpc::Slice> slices;
  absl::Cord bytes;
  if (!buffer.Dump(&slices).ok()) return bytes;
  buffer.Clear();
  for (grpc::Slice& slice : slices) {
    const absl::string_view piece(reinterpret_cast<const char*>(slice.begin()), slice.size());
    // A short slice holds its bytes itself, so they would move with it.
    constexpr size_t kBytesWorthSharing = 512;
    if (piece.size() < kBytesWorthSharing) {
      bytes.Append(piece);
    } else {
      bytes.Append(absl::MakeCordFromExternal(piece, [kept = std::move(slice)] {}));
    }
  }
  return bytes;
}

ByteBuffer Encode(const google::protobuf::Message& message) {
  grpc_slice bytes = grpc_slice_malloc(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(GRPC_SLICE_START_PTR(bytes));
  const grpc::Slice slice(bytes, grpc::Slice::STEAL_REF);
  return {&slice, 1};
}

// gRPC has a reactor for each shape of call. This is what they share. It deletes itself.
template <typename Reactor>
class GrpcExchange : public Reactor, public Exchange {
 public:
  // `request` and `reply` are gRPC's places for those of which the call has just one.
  GrpcExchange(grpc::CallbackServerContext& context, const ByteBuffer* request, ByteBuffer* reply)
      : context_(context), only_reply_(reply) {
    if (request != nullptr) const_cast<ByteBuffer*>(request)->Swap(&request_);
  }

  Reactor* Start(Runtime& runtime, const Method& method) {
    call_ = method.new_call(runtime, method, *this);
    call_->OnStart();
    return this;
  }

 private:
  static constexpr bool kReadsMany = requires(Reactor& reactor) { reactor.StartRead(nullptr); };
  static constexpr bool kWritesMany = requires(Reactor& reactor) { reactor.StartWrite(nullptr); };

  std::string_view authorization() const override { return AuthorizationOf(context_); }
  std::chrono::system_clock::time_point deadline() const override { return context_.deadline(); }

  void Read() override {
    if constexpr (kReadsMany) {
      this->StartRead(&request_);
    } else {
      OnReadDone(true);
    }
  }

  void Write(const google::protobuf::Message& reply, bool more_follow) override {
    if constexpr (kWritesMany) {
      reply_ = Encode(reply);
      // The first write also carries the headers, and with the hint gRPC would never finish it.
      const bool hold_back = std::exchange(has_written_, true) && more_follow;
      this->StartWrite(&reply_,
                       hold_back ? grpc::WriteOptions().set_buffer_hint() : grpc::WriteOptions());
    }
  }

  void Disconnect() override { context_.TryCancel(); }

  void Finish(const absl::Status& status, const google::protobuf::Message* reply) override {
    if (reply != nullptr) *only_reply_ = Encode(*reply);
    if (absl::IsUnavailable(status) && !IsInDoubt(status)) {
      context_.AddTrailingMetadata(kUnchangedTrailer, "true");
    }
    Reactor::Finish(ToGrpc(status));
  }

  // These two override the reactor's where it has them.
  // NOLINTBEGIN(modernize-use-override, clang-diagnostic-inconsistent-missing-override)
  void OnReadDone(bool ok) {
    ok ? call_->OnRequest(TakeBytes(request_)) : call_->OnRequestsEnded();
  }
  void OnWriteDone(bool ok) {
    reply_.Clear();
    call_->OnWritten(ok);
  }
  // NOLINTEND(modernize-use-override, clang-diagnostic-inconsistent-missing-override)

  // Ending a call with one reply only frees it, which is not worth a hop to another thread.
  bool InternalInlineable() override { return !kReadsMany && !kWritesMany; }
  void OnCancel() override { call_->OnCancel(); }
  void OnDone() override { delete this; }

  grpc::CallbackServerContext& context_;
  ByteBuffer* const only_reply_;
  ByteBuffer request_;
  ByteBuffer reply_;
  bool has_written_ = false;
  std::shared_ptr<CallEvents> call_;
};

template <typename Reactor>
Reactor* StartCall(Runtime& runtime, const Method& method, grpc::CallbackServerContext* context,
                   const ByteBuffer* request, ByteBuffer* reply) {
  return (new GrpcExchange<Reactor>(*context, request, reply))->Start(runtime, method);
}

// What protoc would generate, from the table instead, and with the messages left as bytes.
class TableService final : public grpc::Service {
 public:
  void Add(Runtime& runtime, const Method& method) {
    using grpc::CallbackServerContext;
    using Type = grpc::internal::RpcMethod;
    namespace internal = grpc::internal;
    const bool reads_many = method.descriptor->client_streaming();
    const bool writes_many = method.descriptor->server_streaming();
    if (reads_many && writes_many) {
      Add(method, Type::BIDI_STREAMING,
          new internal::CallbackBidiHandler<ByteBuffer, ByteBuffer>(
              [&runtime, &method](CallbackServerContext* context) {
                return StartCall<grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>>(
                    runtime, method, context, nullptr, nullptr);
              }));
    } else if (reads_many) {
      Add(method, Type::CLIENT_STREAMING,
          new internal::CallbackClientStreamingHandler<ByteBuffer, ByteBuffer>(
              [&runtime, &method](CallbackServerContext* context, ByteBuffer* reply) {
                return StartCall<grpc::ServerReadReactor<ByteBuffer>>(runtime, method, context,
                                                                      nullptr, reply);
              }));
    } else if (writes_many) {
      Add(method, Type::SERVER_STREAMING,
          new internal::CallbackServerStreamingHandler<ByteBuffer, ByteBuffer>(
              [&runtime, &method](CallbackServerContext* context, const ByteBuffer* request) {
                return StartCall<grpc::ServerWriteReactor<ByteBuffer>>(runtime, method, context,
                                                                       request, nullptr);
              }));
    } else {
      Add(method, Type::NORMAL_RPC,
          new internal::CallbackUnaryHandler<ByteBuffer, ByteBuffer>(
              [&runtime, &method](CallbackServerContext* context, const ByteBuffer* request,
                                  ByteBuffer* reply) {
                return StartCall<grpc::ServerUnaryReactor>(runtime, method, context, request,
                                                           reply);
              }));
    }
  }

 private:
  // gRPC owns the handler.
  void Add(const Method& method, grpc::internal::RpcMethod::RpcType type,
           grpc::internal::MethodHandler* handler) {
    AddMethod(new grpc::internal::RpcServiceMethod(method.path.c_str(), type, nullptr));
    MarkMethodRawCallback(count_++, handler);
  }

  int count_ = 0;
};

}  // namespace

std::vector<GrpcService> NewGrpcServices(Runtime& runtime) {
  std::vector<GrpcService> services;
  for (const Method& method : AllMethods()) {
    const std::string& name = method.descriptor->service()->full_name();
    if (services.empty() || services.back().name != name)
      services.push_back({name, std::make_unique<TableService>()});
    static_cast<TableService&>(*services.back().service).Add(runtime, method);
  }
  return services;
}

}  // namespace pathkeeper
