#ifndef PATHKEEPER_CLIENT_COMMAND_SHARED_FLAGS_H_
#define PATHKEEPER_CLIENT_COMMAND_SHARED_FLAGS_H_

// The parameters that several commands have.

#include <string>

#include "absl/status/status.h"

#include "pathkeeper/client/command/command.h"
#include "pathkeeper/client/command/syntax.h"
#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/v1/query.pb.h"

namespace pathkeeper::command {

// A command that asks about the nodes of one graph, and can show them by their labels.
class Query : public Command {
 public:
  absl::Status Run(Session& session) final;

 protected:
  // GRAPH and --labels.
  void DeclareGraph(Syntax& syntax, std::string* graph);

  // The same, and FROM TO.
  template <typename Request>
  void DeclareEnds(Syntax& syntax, Request& request) {
    DeclareGraph(syntax, request.mutable_graph());
    syntax.Argument(Text("FROM", request.mutable_source()), "A node's id, or its label");
    syntax.Argument(Text("TO", request.mutable_target()), "Likewise");
  }

  // The same, and ROOT.
  template <typename Request>
  void DeclareRoot(Syntax& syntax, Request& request) {
    DeclareGraph(syntax, request.mutable_graph());
    syntax.Argument(Text("ROOT", request.mutable_root()), "A node's id, or its label");
  }

 private:
  virtual absl::Status Ask(Session& session) = 0;

  const std::string* graph_ = nullptr;
  bool labels_ = false;
};

void DeclareGraphName(Syntax& syntax, std::string* graph);

template <typename Request>
void DeclareReverse(Syntax& syntax, Request& request) {
  syntax.Flag("--reverse", Switch([&request] { request.set_direction(v1::DIRECTION_TO_ROOT); }),
              "Routes to the root instead of from it");
}

// Decides which names the help and the completion offer for --algorithm. The server judges them.
enum class Job {
  kTree,
  kPath,
  kRanking,
  kMatrix,
  kRepair,
  kWatch,
  kDisjoint,
  kDetours,
  kSplit,
  kBackups
};

// --algorithm, --metric and the filter.
void DeclareQueryOptions(Syntax& syntax, Job job, v1::QueryOptions& options);

// --max-hops, --max-delay, --tie-break and --via.
void DeclareConstraints(Syntax& syntax, v1::PathConstraints& constraints);

// Whether any of those was given.
bool IsConstrained(const v1::PathConstraints& constraints);

// The flags that would give `options`'s metric and filter.
std::string DescribeAsFlags(const v1::QueryOptions& options);

// The flags for reading a graph file, and those for reading a file of changes.
void DeclareGraphReading(Syntax& syntax, ReadOptions& options);
void DeclareChangeReading(Syntax& syntax, ReadOptions& options);

// "cost", "delay" or "hops".
std::string MetricName(v1::Metric metric);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_SHARED_FLAGS_H_
