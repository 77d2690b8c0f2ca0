#ifndef PATHKEEPER_SERVER_CALL_H_
#define PATHKEEPER_SERVER_CALL_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/server_callback.h"

#include "pathkeeper/core/graph/budget.h"
#include "pathkeeper/server/runtime.h"

namespace pathkeeper {

// What every call has in common: its graph, its budget, its share of the limits, and its metrics.
class Call {
 public:
  // `method` must be a literal, and the call's name in its service.
  Call(Runtime& runtime, grpc::CallbackServerContext& context, std::string_view method)
      : runtime_(runtime), context_(context), method_(method) {}
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  virtual ~Call() = default;

  Runtime& runtime() const { return runtime_; }

  // Every call names its graph through one of these two before it does anything to it. Errors from
  // then on name the graph.
  absl::StatusOr<std::shared_ptr<LiveGraph>> Read(const std::string& graph);
  absl::Status Write(const std::string& graph);

  // Takes a place under --max-queued-queries, or under --max-streams, until the call ends.
  absl::Status AdmitQuery();
  absl::Status AdmitStream();

  // For a search that starts now. It stops when the call is cancelled, at the caller's deadline, or
  // at --max-query-seconds.
  Budget NewBudget() const;

  bool cancelled() const { return cancelled_; }

 protected:
  void Cancel() { cancelled_ = true; }

  // Counts the call as ended, and returns what to tell the caller. Call it once.
  grpc::Status Conclude(absl::Status status);

 private:
  Runtime& runtime_;
  grpc::CallbackServerContext& context_;
  const std::string_view method_;
  const Stopwatch since_arrival_;
  std::string graph_;
  std::atomic<size_t>* place_ = nullptr;
  std::atomic<bool> cancelled_ = false;
};

// `status`, saying which graph it is about.
absl::Status AboutGraph(const absl::Status& status, std::string_view graph);

// A call with one reply. It deletes itself some time after End.
class UnaryCall final : public grpc::ServerUnaryReactor, public Call {
 public:
  using Call::Call;

  void End(const absl::Status& status) { Finish(Conclude(status)); }

 private:
  void OnCancel() override { Cancel(); }
  void OnDone() override { delete this; }
};

// Answers on gRPC's own thread, for work that takes less time than handing it to another would.
grpc::ServerUnaryReactor* AnswerAtOnce(Runtime& runtime, grpc::CallbackServerContext& context,
                                       std::string_view method,
                                       absl::FunctionRef<absl::Status(Call&)> answer);

// Runs `answer` on a query thread and ends `call` with its result. Returns `call`.
template <typename Reactor, typename Function>
Reactor* AnswerOnQueryThread(Reactor* call, Function answer) {
  if (const absl::Status status = call->AdmitQuery(); !status.ok()) {
    call->End(status);
  } else {
    call->runtime().queries.Post(
        [call, answer] { call->End(call->cancelled() ? absl::CancelledError() : answer(*call)); });
  }
  return call;
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALL_H_
