#include "pathkeeper/server/calls/call.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/server/calls/memory.h"
#include "pathkeeper/server/grpc/gate.h"

namespace pathkeeper {
namespace {

class ImmediateCall final : public Call {
 public:
  using Call::Call;
  using Call::Conclude;
};

// What one search may count on while others run. The last part of --max-memory is left to writes.
size_t ShareOfFreeMemory(const Runtime& runtime) {
  constexpr size_t kLeast = size_t{1} << 20;
  const size_t ceiling = runtime.options.max_memory / 10 * 9;
  const size_t running =
      std::min(runtime.queued_queries.places(), runtime.queries.concurrency() + 2);
  return std::max(kLeast, (ceiling - std::min(ceiling, EstimateMemoryInUse())) / (2 + running));
}

}  // namespace

Call::Call(Runtime& runtime, grpc::CallbackServerContext& context, std::string_view method)
    : runtime_(runtime),
      context_(context),
      method_(method),
      authorization_(runtime.access.checks_tokens() ? AuthorizationOf(context) : "") {}

absl::StatusOr<std::shared_ptr<LiveGraph>> Call::Read(const std::string& graph) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(Authorize(Right::kRead));
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return runtime_.catalog.Find(graph);
}

absl::Status Call::Write(const std::string& graph) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(Authorize(Right::kWrite));
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return CheckGraphName(graph);
}

bool Call::MayRead(const std::string& graph) const {
  if (!runtime_.access.checks_tokens()) return true;
  const auto grants = runtime_.access.Identify(authorization_);
  return grants.ok() && (*grants)->Allows(Right::kRead, graph);
}

absl::Status Call::AdmitQuery(const std::string& graph, size_t request_bytes) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(Authorize(Right::kRead));
  return Admit(runtime_.queued_queries, request_bytes);
}

absl::Status Call::AdmitWatch(const std::string& graph, size_t request_bytes) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(Authorize(Right::kRead));
  return Admit(runtime_.open_streams, request_bytes);
}

absl::Status Call::AdmitWrite(const std::string& graph, size_t request_bytes, size_t changes) {
  PK_RETURN_IF_ERROR(Write(graph));
  return Admit(runtime_.queued_writes, request_bytes, changes);
}

absl::Status Call::AdmitStream() { return Admit(runtime_.open_streams, 0); }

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

absl::Status Call::Hold(size_t bytes) {
  // A call that is answered at once has no place, and is gone before it could crowd another.
  if (allowance_ == nullptr || bytes == 0) return absl::OkStatus();
  PK_RETURN_IF_ERROR(allowance_->Take(bytes));
  held_bytes_ += bytes;
  return absl::OkStatus();
}

absl::StatusOr<size_t> Call::Footprint(size_t request_bytes, size_t changes) const {
  PK_RETURN_IF_ERROR(CheckLimit(changes, runtime_.options.limits.max_batch_changes,
                                "changes in a batch", "--max-batch-changes"));
  return 4 * request_bytes + changes * sizeof(Change);
}

absl::Status Call::Admit(Allowance& allowance, size_t request_bytes, size_t changes) {
  constexpr size_t kBytesOfACall = size_t{16} << 10;
  PK_ASSIGN_OR_RETURN(const size_t bytes, Footprint(request_bytes, changes));
  PK_RETURN_IF_ERROR(allowance.Enter());
  allowance_ = &allowance;
  return Hold(kBytesOfACall + bytes);
}

absl::Status Call::Authorize(Right right) const {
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

absl::Status Call::Stalled() const {
  return absl::ResourceExhaustedError(
      absl::StrCat("the call stood still for the ", runtime_.options.max_stall_seconds,
                   " seconds set by --max-stall-seconds, so it was discarded"));
}

Budget Call::NewBudget() const {
  Budget::Limits limits = runtime_.options.limits.QueryBudget();
  limits.cancelled = &cancelled_;
  if (const size_t share = ShareOfFreeMemory(runtime_); share < limits.max_bytes) {
    limits.max_bytes = share;
    limits.way_to_more_bytes =
        "try again later, since that is its share of what --max-memory leaves free";
  }
  if (context_.deadline() != std::chrono::system_clock::time_point::max()) {
    const auto left = context_.deadline() - std::chrono::system_clock::now();
    limits.deadline = std::min(limits.deadline, Budget::Clock::now() + left);
  }
  return Budget(limits);
}

grpc::Status Call::Conclude(absl::Status status) {
  if (allowance_ != nullptr) {
    allowance_->Give(held_bytes_);
    allowance_->Leave();
  }
  if (absl::IsUnavailable(status) && !IsInDoubt(status)) {
    context_.AddTrailingMetadata(kUnchangedTrailer, "true");
  }
  if (!status.ok()) {
    // To gRPC a deadline that passes is a cancellation, and to a budget our own limit is a
    // deadline.
    const bool late =
        context_.deadline() <= std::chrono::system_clock::now() + std::chrono::milliseconds(2);
    if (absl::IsCancelled(status) && runtime_.stopping) {
      status = absl::UnavailableError("the server is stopping; try again");
    } else if (absl::IsCancelled(status) && late) {
      status = absl::DeadlineExceededError("the deadline passed");
    } else if (absl::IsDeadlineExceeded(status) && !late) {
      status = absl::ResourceExhaustedError(
          absl::StrCat("the search took more than the ", runtime_.options.limits.max_query_seconds,
                       " seconds set by --max-query-seconds; ask for less"));
    }
    status = runtime_.catalog.WithHint(
        status, graph_, [this](std::string_view other) { return MayRead(std::string(other)); });
    if (!graph_.empty()) status = AboutGraph(status, graph_);
  }
  runtime_.metrics.CountCall(method_, status.code(), since_arrival_.seconds());
  return ToGrpc(status);
}

absl::Status AboutGraph(const absl::Status& status, std::string_view graph) {
  return status.ok() ? status : InContext(status, "graph " + Quote(graph));
}

grpc::ServerUnaryReactor* AnswerAtOnce(Runtime& runtime, grpc::CallbackServerContext& context,
                                       std::string_view method,
                                       absl::FunctionRef<absl::Status(Call&)> answer) {
  ImmediateCall call(runtime, context, method);
  grpc::ServerUnaryReactor* const reactor = context.DefaultReactor();
  reactor->Finish(call.Conclude(answer(call)));
  return reactor;
}

}  // namespace pathkeeper
