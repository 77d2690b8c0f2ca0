#include "pathkeeper/server/grpc/health.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "grpcpp/generic/async_generic_service.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/impl/codegen/server_callback_handlers.h"
#include "grpcpp/impl/service_type.h"

#include "pathkeeper/health/health.pb.h"
#include "pathkeeper/server/grpc/gate.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxOpenProbes = 4096;

using grpc::health::v1::HealthCheckRequest;
using grpc::health::v1::HealthCheckResponse;

}  // namespace

struct HealthService::State {
  const std::vector<std::string> services;
  std::atomic<bool> serving = true;
  std::mutex mutex;
  std::set<std::shared_ptr<Probe>> watchers;
};

// One call. A watch is kept by `State::watchers` until it is done, and by whoever is telling it.
class HealthService::Probe final
    : public grpc::ServerBidiReactor<grpc::ByteBuffer, HealthCheckResponse> {
 public:
  Probe(State& state, bool watches) : state_(state), watches_(watches) {}

  void Start(bool reads_request) {
    if (watches_ && !Enrol()) {
      return End({grpc::RESOURCE_EXHAUSTED,
                  absl::StrCat("more than ", kMaxOpenProbes, " health watches; use Check")});
    }
    reads_request ? StartRead(&request_) : Answer(/*known=*/true);
  }

  void End(const grpc::Status& status) {
    std::unique_lock lock(mutex_);
    if (!end_) end_ = status;
    Advance(std::move(lock));
  }

  void Refresh() { Advance(std::unique_lock(mutex_)); }

 private:
  bool Enrol() {
    const std::scoped_lock lock(state_.mutex);
    return state_.watchers.size() < kMaxOpenProbes && state_.watchers.insert(self_).second;
  }

  void OnReadDone(bool ok) override {
    HealthCheckRequest request;
    if (!ok ||
        !grpc::SerializationTraits<HealthCheckRequest>::Deserialize(&request_, &request).ok()) {
      return End({grpc::INVALID_ARGUMENT, "expected a HealthCheckRequest"});
    }
    Answer(request.service().empty() ||
           std::count(state_.services.begin(), state_.services.end(), request.service()) > 0);
  }

  void Answer(bool known) {
    if (!known && !watches_) return End({grpc::NOT_FOUND, "service name unknown"});
    std::unique_lock lock(mutex_);
    known_ = known;
    Advance(std::move(lock));
  }

  void OnWriteDone(bool ok) override {
    std::unique_lock lock(mutex_);
    busy_ = false;
    if (!end_ && (!ok || !watches_)) end_ = ok ? grpc::Status::OK : grpc::Status::CANCELLED;
    Advance(std::move(lock));
  }

  void OnCancel() override { End(grpc::Status::CANCELLED); }

  void OnDone() override {
    const std::shared_ptr<Probe> last = std::move(self_);
    const std::scoped_lock lock(state_.mutex);
    state_.watchers.erase(last);
  }

  // Finishes, or writes the status if the caller has yet to hear it.
  void Advance(std::unique_lock<std::mutex> lock) {
    if (busy_) return;
    if (end_) {
      busy_ = true;
      lock.unlock();
      return Finish(*end_);
    }
    if (!known_) return;
    auto now = state_.serving ? HealthCheckResponse::SERVING : HealthCheckResponse::NOT_SERVING;
    if (!*known_) now = HealthCheckResponse::SERVICE_UNKNOWN;
    if (response_.status() == now) return;
    response_.set_status(now);
    busy_ = true;
    lock.unlock();
    StartWrite(&response_);
  }

  State& state_;
  const bool watches_;
  std::shared_ptr<Probe> self_{this};
  grpc::ByteBuffer request_;
  HealthCheckResponse response_;  // The last that was sent.

  std::mutex mutex_;
  std::optional<bool> known_;  // Whether the service exists, once it has been named.
  std::optional<grpc::Status> end_;
  bool busy_ = false;  // Writing, or finished.
};

// Both are registered as streams, since gRPC reads any other method's request before it calls the
// handler. Callers cannot tell the difference.
class HealthService::Methods final : public grpc::Service {
 public:
  Methods(const Access& access, State& state) {
    using grpc::internal::RpcServiceMethod;
    int index = 0;
    for (const std::string_view method : {kHealthCheck, kHealthWatch}) {
      const auto start = [&access, &state, method](grpc::CallbackServerContext* context) {
        auto* const probe = new Probe(state, method == kHealthWatch);
        probe->Start(!access.checks_tokens() || access.Identify(AuthorizationOf(*context)).ok());
        return probe;
      };
      // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): they are literals.
      AddMethod(new RpcServiceMethod(method.data(), RpcServiceMethod::BIDI_STREAMING, nullptr));
      MarkMethodCallback(
          index++,
          new grpc::internal::CallbackBidiHandler<grpc::ByteBuffer, HealthCheckResponse>(start));
    }
  }
};

class HealthService::UnknownMethods final : public grpc::CallbackGenericService {
  class Refusal final : public grpc::ServerGenericBidiReactor {
   public:
    Refusal() {
      Finish({grpc::UNIMPLEMENTED, "there is no such method; reflection lists those there are"});
    }
    void OnDone() override { delete this; }
  };

  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* /*context*/) override {
    return new Refusal;
  }
};

HealthService::HealthService(const Access& access, std::vector<std::string> services)
    : state_(new State{std::move(services)}),
      methods_(std::make_unique<Methods>(access, *state_)),
      unknown_methods_(std::make_unique<UnknownMethods>()) {}

HealthService::~HealthService() = default;

void HealthService::RegisterWith(grpc::ServerBuilder& builder) {
  builder.RegisterService(methods_.get());
  builder.RegisterCallbackGenericService(unknown_methods_.get());
}

void HealthService::SetServing(bool serving) {
  state_->serving = serving;
  std::unique_lock lock(state_->mutex);
  const std::set<std::shared_ptr<Probe>> watchers = state_->watchers;
  lock.unlock();
  for (const std::shared_ptr<Probe>& watcher : watchers) watcher->Refresh();
}

}  // namespace pathkeeper
