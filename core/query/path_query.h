#ifndef PATHKEEPER_CORE_QUERY_PATH_QUERY_H_
#define PATHKEEPER_CORE_QUERY_PATH_QUERY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/query/reading.h"
#include "pathkeeper/core/routing/constrained.h"

namespace pathkeeper {

struct PathQuery {
  // The metrics that the query looks at besides its own, each once.
  std::vector<Metric> OtherMetrics() const;

  std::string source;
  std::string target;
  QueryOptions options;
  // Nothing asks for one path, by an algorithm of FindPath's instead of RankPaths'.
  std::optional<size_t> k;
  bool walks = false;
  bool costs_only = false;
  bool verify = false;
  std::optional<double> max_cost;
  std::optional<uint32_t> max_hops;
  std::optional<double> max_delay;
  std::optional<Metric> tie_break;
  std::vector<std::string> waypoints;
};

ReadSpec ReadSpecOf(const PathQuery& query);

struct PathsReport {
  Report report;
  bool legs_overlap = false;
};

// A PathQuery, checked and bound to one reading. Its const methods are thread-safe.
class PreparedPathQuery {
 public:
  static absl::StatusOr<PreparedPathQuery> Prepare(Reading reading, const PathQuery& query);

  // Lists the paths, cheapest first. `algorithm` is set before the sink's first call.
  absl::StatusOr<PathsReport> Run(Budget& budget, PathSink sink,
                                  std::string_view* algorithm = nullptr) const;

  // Lets go of the tracked trees, which would otherwise have to be copied when they change. Name
  // may run meanwhile.
  void ReturnTrees() { reading_.tree_from = reading_.tree_to = std::nullopt; }

  NamedPath Name(const Path& path) const;

  const Reading& reading() const { return reading_; }
  const RankingQuery& ranking_query() const { return ranking_; }
  const Constraints& constraints() const { return constraints_; }

 private:
  explicit PreparedPathQuery(Reading reading) : reading_(std::move(reading)) {}

  absl::Status Constrain(const PathQuery& query);
  const BorrowedTree* TreeWithTheAnswer() const;

  Reading reading_;
  std::vector<Reading> other_metrics_;
  std::optional<GraphView> delays_;
  int delay_places_ = 0;
  std::string algorithm_;
  RankingQuery ranking_;
  Weight max_cost_ = kInfinity;
  Constraints constraints_;
  bool single_ = false;
  bool walks_ = false;
  bool verify_ = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_PATH_QUERY_H_
