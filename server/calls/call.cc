#include "pathkeeper/server/calls/call.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_context.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

constexpr size_t kBytesOfACall = size_t{16} << 10;

// What one search may count on while others run.
size_t ShareOfFreeMemory(Runtime& runtime) {
  constexpr size_t kLeast = size_t{1} << 20;
  static const size_t most_at_once = AvailableCores() + 2;
  const size_t ceiling = runtime.memory.Ceiling(MemoryUse::kWorking);
  const size_t running = std::min(runtime.queued_queries.places(), most_at_once);
  return std::max(kLeast, (ceiling - std::min(ceiling, runtime.memory.InUse())) / (2 + running));
}

}  // namespace

Call::Call(Runtime& runtime, const Method& method, Exchange& exchange)
    : runtime_(runtime),
      method_(method),
      exchange_(exchange),
      deadline_(exchange.deadline()),
      authorization_(runtime.access.checks_tokens() ? exchange.authorization() : "") {}

absl::StatusOr<std::shared_ptr<LiveGraph>> Call::Find(const std::string& graph) {
  PK_RETURN_IF_ERROR(Authorize(Right::kRead, graph));
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return runtime_.catalog.Find(graph);
}

absl::Status Call::CheckWrite(const std::string& graph) {
  PK_RETURN_IF_ERROR(Authorize(Right::kWrite, graph));
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return CheckGraphName(graph);
}

bool Call::MayRead(const std::string& graph) const {
  if (!runtime_.access.checks_tokens()) return true;
  const auto grants = runtime_.access.Identify(authorization_);
  return grants.ok() && (*grants)->Allows(Right::kRead, graph);
}

absl::StatusOr<Reading> Call::Read(const std::shared_ptr<LiveGraph>& graph, const ReadSpec& spec) {
  if (at_once_) {
    Budget no_patience({.deadline = Budget::Clock::time_point::min()});
    absl::StatusOr<Reading> reading = graph->Read(spec, no_patience);
    would_wait_ = !no_patience.status().ok();
    return reading;
  }
  Budget patience(CallerLimits());
  PK_ASSIGN_OR_RETURN(Reading reading, graph->Read(spec, patience));
  {
    const std::scoped_lock lock(pin_mutex_);
    pin_ = {graph, reading.snapshot().stamp.revision, reading.snapshot().MemoryUsageWithoutTrees()};
  }
  JoinReaders();
  return reading;
}

absl::Status Call::Hold(size_t bytes) {
  // A call that is answered at once has no place, and is gone before it could crowd another.
  if (allowance_ == nullptr || bytes == 0) return absl::OkStatus();
  PK_RETURN_IF_ERROR(allowance_->Take(bytes, held_bytes_));
  held_bytes_ += bytes;
  return absl::OkStatus();
}

absl::StatusOr<size_t> Call::Footprint(size_t request_bytes, size_t changes) const {
  PK_RETURN_IF_ERROR(CheckLimit(changes, runtime_.options.limits.max_batch_changes,
                                "changes in a batch", "--max-batch-changes"));
  return 4 * request_bytes + changes * sizeof(Change);
}

Budget::Limits Call::CallerLimits() const {
  Budget::Limits limits{.cancelled = &cancelled_};
  if (deadline_ != std::chrono::system_clock::time_point::max()) {
    limits.deadline = Budget::Clock::now() + (deadline_ - std::chrono::system_clock::now());
  }
  return limits;
}

Budget Call::NewBudget() const {
  Budget::Limits limits = runtime_.options.limits.QueryBudget();
  limits.cancelled = &cancelled_;
  limits.deadline = std::min(limits.deadline, CallerLimits().deadline);
  if (const size_t share = ShareOfFreeMemory(runtime_); share < limits.max_bytes) {
    limits.max_bytes = share;
    limits.way_to_more_bytes =
        "try again later, since that is its share of what --max-memory leaves free";
  }
  return Budget(limits);
}

absl::Status Call::Authorize(Right right, const std::string& graph) {
  graph_ = graph;
  if (!runtime_.access.checks_tokens()) return absl::OkStatus();
  PK_ASSIGN_OR_RETURN(const auto grants, runtime_.access.Identify(authorization_));
  // Patterns are slow on a name of any length, and would stop reading at a NUL.
  PK_RETURN_IF_ERROR(CheckGraphName(graph_));
  if (grants->Allows(right, graph_)) return absl::OkStatus();
  return absl::PermissionDeniedError(
      right == Right::kRead
          ? "the token may not read a graph of this name; use one that --tokens allows to"
          : "the token may not change a graph of this name; use one that is read-write on it");
}

absl::Status Call::Admit(Allowance& allowance, size_t request_bytes, size_t changes) {
  PK_ASSIGN_OR_RETURN(const size_t bytes, Footprint(request_bytes, changes));
  PK_RETURN_IF_ERROR(allowance.Enter());
  place_ = &allowance;
  allowance_ = place_ == &runtime_.queued_writes ? &runtime_.MemoryForWrite(bytes) : place_;
  return Hold(kBytesOfACall + bytes);
}

absl::Status Call::AdmitWriteStream() {
  PK_RETURN_IF_ERROR(runtime_.open_streams.Enter());
  place_ = allowance_ = &runtime_.open_streams;
  use_ = MemoryUse::kSpare;
  return Take(kBytesOfACall);
}

void Call::AwaitRevision(MinRevision least, RevisionWaiters::Done proceed) {
  absl::Status status = runtime_.CheckRestored();
  if (!status.ok() || runtime_.store.waiters().Reached(graph_, least)) return proceed(status);
  if (status = CheckGraphName(graph_); !status.ok()) return proceed(status);
  const auto patience = [this, revision = least.revision] {
    const double most = runtime_.options.limits.max_query_seconds;
    if (cancelled_ || runtime_.stopping) return absl::CancelledError();
    if (since_arrival_.seconds() < most) return absl::OkStatus();
    return absl::ResourceExhaustedError(absl::StrCat("revision ", revision, " did not come in the ",
                                                     most, " seconds set by --max-query-seconds"));
  };
  runtime_.store.waiters().Wait(graph_, std::move(least), patience, std::move(proceed));
}

absl::Status Call::Search(MemoryUse use, absl::FunctionRef<absl::Status()> work) {
  if (cancelled_) return absl::CancelledError();
  use_ = use;
  searching_ = true;
  absl::Status status = WithinMemory(this, work);
  searching_ = false;
  if (among_readers_) runtime_.readers.NoteProgress();
  return status;
}

std::optional<absl::Status> Call::TryAtOnce(absl::FunctionRef<absl::Status()> work) {
  at_once_ = true;
  absl::Status status = work();
  at_once_ = false;
  if (would_wait_) return std::nullopt;
  return status;
}

// Work that has no budget, such as building a view, is thus stopped too.
absl::Status Call::Take(size_t bytes) {
  if (cancelled_) return absl::CancelledError();
  PK_RETURN_IF_ERROR(allowance_->Take(bytes, held_bytes_, use_));
  held_bytes_ += bytes;
  return absl::OkStatus();
}

void Call::JoinReaders() {
  if (!std::exchange(among_readers_, true)) runtime_.readers.Add(shared_from_this());
}

std::optional<Readers::Holding> Call::holding() const {
  std::unique_lock lock(pin_mutex_);
  const std::optional<Pin> pin = pin_;
  lock.unlock();
  if (!pin || evicted_) return std::nullopt;
  const std::shared_ptr<LiveGraph> graph = pin->graph.lock();
  const bool current =
      graph && graph->closed().ok() && graph->snapshot()->stamp.revision == pin->revision;
  if (current) return std::nullopt;
  return Readers::Holding{pin->bytes, pin->since};
}

void Call::Evict() {
  evicted_ = true;
  OnCancel();
}

absl::Status Call::Stalled() const {
  return absl::ResourceExhaustedError(
      absl::StrCat("the call stood still for the ", runtime_.options.max_stall_seconds,
                   " seconds set by --max-stall-seconds, so it was discarded"));
}

void Call::Finish(absl::Status status, const google::protobuf::Message* reply) {
  if (among_readers_) {
    runtime_.readers.Remove(*this);
    const std::scoped_lock lock(pin_mutex_);
    pin_.reset();
  }
  if (allowance_ != nullptr) {
    allowance_->Give(held_bytes_);
    place_->Leave();
  }
  if (!status.ok()) status = ForTheCaller(std::move(status));
  runtime_.metrics.CountCall(method_.descriptor->name(), status.code(), since_arrival_.seconds());
  exchange_.Finish(status, status.ok() ? reply : nullptr);
}

// To a transport a deadline that passes is a cancellation, and to a budget our own limit is a
// deadline.
absl::Status Call::ForTheCaller(absl::Status status) const {
  const bool late = deadline_ <= std::chrono::system_clock::now() + std::chrono::milliseconds(2);
  if (absl::IsCancelled(status) && evicted_) {
    status = absl::ResourceExhaustedError(
        "the call was ended because it held on to an old revision or to unread replies, and "
        "--max-memory left no other room for a change; ask again, and read the replies sooner");
  } else if (absl::IsCancelled(status) && runtime_.stopping) {
    // In doubt, since a stream of updates may have had some applied.
    status = InDoubt(absl::UnavailableError("the server is stopping; try again"));
  } else if (absl::IsCancelled(status) && late) {
    status = absl::DeadlineExceededError("the deadline passed");
  } else if (absl::IsDeadlineExceeded(status) && !late) {
    status = absl::ResourceExhaustedError(
        absl::StrCat("the search took more than the ", runtime_.options.limits.max_query_seconds,
                     " seconds set by --max-query-seconds; ask for less"));
  }
  status = runtime_.catalog.WithHint(
      status, graph_, [this](std::string_view other) { return MayRead(std::string(other)); });
  return graph_.empty() ? status : AboutGraph(status, graph_);
}

absl::Status AboutGraph(const absl::Status& status, std::string_view graph) {
  return status.ok() ? status : InContext(status, "graph " + Quote(graph));
}

}  // namespace pathkeeper
