#ifndef PATHKEEPER_SERVER_CALLS_CALL_H_
#define PATHKEEPER_SERVER_CALLS_CALL_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/server_callback.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/server/calls/runtime.h"

namespace pathkeeper {

// What every call has in common: its graph, its caller's rights, its budget, its share of the
// limits, and its metrics.
class Call {
 public:
  // `method` must be a literal, and the call's name in its service.
  Call(Runtime& runtime, grpc::CallbackServerContext& context, std::string_view method);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  virtual ~Call() = default;

  Runtime& runtime() const { return runtime_; }

  // Every call names its graph through one of these two before it does anything to it. They check
  // the caller's token as the tokens stand now, before they look for the graph. Errors from then on
  // name the graph.
  absl::StatusOr<std::shared_ptr<LiveGraph>> Read(const std::string& graph);
  absl::Status Write(const std::string& graph);

  // Whether the caller may know of this graph.
  bool MayRead(const std::string& graph) const;

  // Each takes a place, and the memory for a request of that size on the wire, until the call ends.
  // A call is admitted once, before it joins any queue.
  absl::Status AdmitQuery(const std::string& graph, size_t request_bytes);
  absl::Status AdmitWatch(const std::string& graph, size_t request_bytes);
  absl::Status AdmitWrite(const std::string& graph, size_t request_bytes, size_t changes = 0);
  absl::Status AdmitStream();

  // Calls `proceed` once the graph that the call was admitted for has reached `least`, or with why
  // it will not in time. That may be at once or on any thread, so it must not block.
  void AwaitRevision(MinRevision least, RevisionWaiters::Done proceed);

  // Takes more memory until the call ends. Not thread-safe.
  absl::Status Hold(size_t bytes);

  // The memory that a request takes once it is decoded and converted, or an error if it has too
  // many changes.
  absl::StatusOr<size_t> Footprint(size_t request_bytes, size_t changes) const;

  // For a search that starts now. It stops when the call is cancelled, at the caller's deadline, or
  // at --max-query-seconds, and may hold no more than its share of the memory that is free.
  Budget NewBudget() const;

  bool cancelled() const { return cancelled_; }

 protected:
  void Cancel() { cancelled_ = true; }

  // Drops the call at once, although a write is outstanding. The caller sees CANCELLED.
  void Disconnect() { context_.TryCancel(); }

  // Whether the caller still has this right to the graph that the call last named.
  absl::Status Authorize(Right right) const;

  // For a caller who has kept the call waiting for too long.
  absl::Status Stalled() const;

  // Counts the call as ended, and returns what to tell the caller. Call it once.
  grpc::Status Conclude(absl::Status status);

 private:
  absl::Status Admit(Allowance& allowance, size_t request_bytes, size_t changes = 0);

  Runtime& runtime_;
  grpc::CallbackServerContext& context_;
  const std::string_view method_;
  const Stopwatch since_arrival_;
  std::string graph_;
  const std::string_view authorization_;
  Allowance* allowance_ = nullptr;
  size_t held_bytes_ = 0;
  std::atomic<bool> cancelled_ = false;
};

// `status`, saying which graph it is about.
absl::Status AboutGraph(const absl::Status& status, std::string_view graph);

// A call with one reply. It deletes itself some time after End.
class UnaryCall final : public grpc::ServerUnaryReactor, public Call {
 public:
  static constexpr size_t kReplyBytes = 0;  // It is not kept waiting for the reader.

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

// Whether a query must wait for its `min_revision`, and so cannot be answered at once.
template <typename Request>
bool MustWait(Runtime& runtime, const Request& request) {
  return !runtime.store.waiters().Reached(request.graph(), MinRevision::Of(request));
}

// Runs `answer` on a query thread, once the graph has the request's `min_revision`, and ends `call`
// with its result. Returns `call`.
template <typename Reactor, typename Request, typename Function>
Reactor* AnswerOnQueryThread(Reactor* call, const Request& request, Function answer) {
  if (const absl::Status status = call->AdmitQuery(request.graph(), request.ByteSizeLong());
      !status.ok()) {
    call->End(status);
    return call;
  }
  call->AwaitRevision(MinRevision::Of(request), [call, answer](const absl::Status& waited) {
    if (!waited.ok()) return call->End(waited);
    call->runtime().queries.Post([call, answer] {
      const absl::Status status =
          call->cancelled() ? absl::CancelledError() : call->Hold(Reactor::kReplyBytes);
      call->End(status.ok() ? answer(*call) : status);
    });
  });
  return call;
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_CALL_H_
