#ifndef PATHKEEPER_SERVER_CALLS_CALL_H_
#define PATHKEEPER_SERVER_CALLS_CALL_H_

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/memory_source.h"
#include "pathkeeper/core/base/stopwatch.h"
#include "pathkeeper/server/calls/exchange.h"
#include "pathkeeper/server/calls/method.h"
#include "pathkeeper/server/calls/runtime.h"

namespace pathkeeper {

// What every call has in common: its graph, its caller's rights, its budget, its share of the
// limits, and its metrics. The public part is what handlers use.
class Call : public CallEvents,
             public MemorySource,
             public Readers::Reader,
             public std::enable_shared_from_this<Call> {
 public:
  Call(Runtime& runtime, const Method& method, Exchange& exchange);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  Runtime& runtime() const { return runtime_; }

  // Every call names its graph through one of these before it does anything to it. They check the
  // caller's token as the tokens stand now, before they look for the graph. Errors from then on
  // name the graph.
  absl::StatusOr<std::shared_ptr<LiveGraph>> Find(const std::string& graph);
  absl::Status CheckWrite(const std::string& graph);

  // Whether the caller may know of this graph.
  bool MayRead(const std::string& graph) const;

  // The graph's current revision. If the call still holds it once the graph has moved on, and its
  // memory is needed, the call is ended.
  absl::StatusOr<Reading> Read(const std::shared_ptr<LiveGraph>& graph, const ReadSpec& spec);

  // Counts memory that is not a LargeVector's, until the call ends.
  absl::Status Hold(size_t bytes);
  // The memory that a request takes once it is decoded and converted, or an error if it has too
  // many changes.
  absl::StatusOr<size_t> Footprint(size_t request_bytes, size_t changes) const;

  // The call's cancellation and the caller's deadline.
  Budget::Limits CallerLimits() const;
  // For a search that starts now. It also stops at --max-query-seconds, and may hold no more than
  // its share of the memory that is free.
  Budget NewBudget() const;
  bool cancelled() const { return cancelled_; }

 protected:
  const Method& method() const { return method_; }
  Exchange& exchange() const { return exchange_; }
  const std::string& graph_name() const { return graph_; }

  // `task`, keeping the call alive.
  template <typename Task>
  auto KeepingAlive(Task task) {
    return [self = shared_from_this(), task = std::move(task)]() mutable { task(); };
  }

  // Whether the caller has this right to `graph`, which errors name from then on.
  absl::Status Authorize(Right right, const std::string& graph);

  // Takes a place, and the memory for a request of that size, until the call ends. A call is
  // admitted once, before it joins any queue.
  absl::Status Admit(Allowance& allowance, size_t request_bytes, size_t changes);

  // The same for a stream of writes, which a crowd of watchers must not keep out.
  absl::Status AdmitWriteStream();

  // Calls `proceed` once the call's graph has reached `least`, or with why it will not in time.
  // That may be at once or on any thread, so it must not block.
  void AwaitRevision(MinRevision least, RevisionWaiters::Done proceed);

  // Runs `work` with the memory that it allocates counted against the call's allowance.
  absl::Status Search(MemoryUse use, absl::FunctionRef<absl::Status()> work);
  // Runs `work` on a thread that must not wait. Nothing if it would have had to.
  std::optional<absl::Status> TryAtOnce(absl::FunctionRef<absl::Status()> work);

  // Lets the call be ended for the sake of its memory.
  void JoinReaders();
  std::optional<Readers::Holding> holding() const override;
  void Evict() override;
  bool evicted() const { return evicted_; }

  void OnStart() override { exchange_.Read(); }
  void OnWritten(bool /*ok*/) override {}
  void OnCancel() override { Cancel(); }
  void Cancel() { cancelled_ = true; }

  // For a caller who has kept the call waiting for too long.
  absl::Status Stalled() const;

  // Counts the call as ended, and tells the caller. Call it once.
  void Finish(absl::Status status, const google::protobuf::Message* reply = nullptr);

 private:
  // The revision that Read gave.
  struct Pin {
    std::weak_ptr<LiveGraph> graph;
    uint64_t revision;
    size_t bytes;
    Readers::Clock::time_point since = Readers::Clock::now();
  };

  absl::Status Take(size_t bytes) override;
  bool IsShort() override { return runtime_.memory.IsShort(); }
  bool searching() const override { return searching_; }

  absl::Status ForTheCaller(absl::Status status) const;

  Runtime& runtime_;
  const Method& method_;
  Exchange& exchange_;
  const Stopwatch since_arrival_;
  const std::chrono::system_clock::time_point deadline_;
  const std::string_view authorization_;
  std::string graph_;

  Allowance* place_ = nullptr;      // Where it has one.
  Allowance* allowance_ = nullptr;  // Where its memory comes from.
  std::atomic<size_t> held_bytes_ = 0;
  MemoryUse use_ = MemoryUse::kWorking;  // Of the Search under way.
  bool at_once_ = false;
  bool would_wait_ = false;
  bool among_readers_ = false;

  std::atomic<bool> cancelled_ = false;
  std::atomic<bool> evicted_ = false;
  std::atomic<bool> searching_ = false;

  mutable std::mutex pin_mutex_;
  std::optional<Pin> pin_;
};

// `status`, saying which graph it is about.
absl::Status AboutGraph(const absl::Status& status, std::string_view graph);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_CALL_H_
