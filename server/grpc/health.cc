#include "pathkeeper/server/grpc/health.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "google/protobuf/wrappers.pb.h"
#include "grpcpp/impl/codegen/proto_utils.h"

#include "pathkeeper/server/grpc/gate.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxOpenProbes = 4096;

// HealthCheckResponse.ServingStatus.
enum ServingStatus : char { kNotTold = 0, kServing = 1, kNotServing = 2, kServiceUnknown = 3 };

}  // namespace

struct HealthService::State {
  const std::vector<std::string> services;
  std::atomic<bool> serving = true;
  std::mutex mutex;
  std::set<std::shared_ptr<Probe>> watchers;
};

// One call. A watch is kept by `State::watchers` until it is done, and by whoever is telling it.
class HealthService::Probe final : public grpc::ServerGenericBidiReactor {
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
    google::protobuf::StringValue service;  // It is encoded like HealthCheckRequest.
    if (!ok ||
        !grpc::SerializationTraits<decltype(service)>::Deserialize(&request_, &service).ok()) {
      return End({grpc::INVALID_ARGUMENT, "expected a HealthCheckRequest"});
    }
    Answer(service.value().empty() ||
           std::count(state_.services.begin(), state_.services.end(), service.value()) > 0);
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
    const ServingStatus now = !*known_ ? kServiceUnknown : state_.serving ? kServing : kNotServing;
    if (std::exchange(told_, now) == now) return;
    busy_ = true;
    lock.unlock();
    const grpc::Slice encoded(std::string{'\x08', now});  // Field 1, a number.
    response_ = grpc::ByteBuffer(&encoded, 1);
    StartWrite(&response_);
  }

  State& state_;
  const bool watches_;
  std::shared_ptr<Probe> self_{this};
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;

  std::mutex mutex_;
  std::optional<bool> known_;  // Whether the service exists, once it has been named.
  std::optional<grpc::Status> end_;
  ServingStatus told_ = kNotTold;
  bool busy_ = false;  // Writing, or finished.
};

HealthService::HealthService(const Access& access, std::vector<std::string> services)
    : access_(access), state_(new State{std::move(services)}) {}

HealthService::~HealthService() = default;

void HealthService::SetServing(bool serving) {
  state_->serving = serving;
  std::unique_lock lock(state_->mutex);
  const std::set<std::shared_ptr<Probe>> watchers = state_->watchers;
  lock.unlock();
  for (const std::shared_ptr<Probe>& watcher : watchers) watcher->Refresh();
}

grpc::ServerGenericBidiReactor* HealthService::CreateReactor(
    grpc::GenericCallbackServerContext* context) {
  const std::string& method = context->method();
  auto* const probe = new Probe(*state_, method == kHealthWatch);
  if (method == kHealthCheck || method == kHealthWatch) {
    probe->Start(!access_.checks_tokens() || access_.Identify(AuthorizationOf(*context)).ok());
  } else {
    probe->End({grpc::UNIMPLEMENTED, "there is no such method; reflection lists those there are"});
  }
  return probe;
}

}  // namespace pathkeeper
