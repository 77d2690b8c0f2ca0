#include "pathkeeper/server/call.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/graph/text.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper {
namespace {

class ImmediateCall final : public Call {
 public:
  using Call::Call;
  using Call::Conclude;
};

}  // namespace

absl::StatusOr<std::shared_ptr<LiveGraph>> Call::Read(const std::string& graph) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return runtime_.catalog.Find(graph);
}

absl::Status Call::Write(const std::string& graph) {
  graph_ = graph;
  PK_RETURN_IF_ERROR(runtime_.CheckRestored());
  return CheckGraphName(graph);
}

absl::Status Call::AdmitQuery() {
  place_ = &runtime_.queued_queries;
  return CheckLimit(++*place_, runtime_.options.max_queued_queries, "queries at once",
                    "--max-queued-queries");
}

absl::Status Call::AdmitStream() {
  place_ = &runtime_.open_streams;
  return CheckLimit(++*place_, runtime_.options.max_streams, "open streams", "--max-streams");
}

Budget Call::NewBudget() const {
  Budget::Limits limits = runtime_.options.limits.QueryBudget();
  limits.cancelled = &cancelled_;
  if (context_.deadline() != std::chrono::system_clock::time_point::max()) {
    const auto left = context_.deadline() - std::chrono::system_clock::now();
    limits.deadline = std::min(limits.deadline, Budget::Clock::now() + left);
  }
  return Budget(limits);
}

grpc::Status Call::Conclude(absl::Status status) {
  if (place_ != nullptr) --*place_;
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
    status = runtime_.catalog.WithHint(status, graph_, [](std::string_view) { return true; });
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
