#ifndef PATHKEEPER_CORE_QUERY_MATRIX_QUERY_H_
#define PATHKEEPER_CORE_QUERY_MATRIX_QUERY_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/query/reading.h"
#include "pathkeeper/core/search/matrix.h"

namespace pathkeeper {

struct NamedMatrixQuery {
  std::vector<std::string> sources;  // An empty list means every node.
  std::vector<std::string> targets;
  QueryOptions options;
};

inline ReadSpec ReadSpecOf(const NamedMatrixQuery& query) { return {query.options.view}; }

// A NamedMatrixQuery, checked and bound to one reading.
class PreparedMatrixQuery {
 public:
  static absl::StatusOr<PreparedMatrixQuery> Prepare(Reading reading,
                                                     const NamedMatrixQuery& query);

  // `algorithm` is set before the sink's first call.
  absl::StatusOr<Report> Run(Executor& executor, Budget& budget, MatrixSink sink,
                             std::string_view& algorithm) const;

  const Reading& reading() const { return reading_; }
  const std::vector<NodeIndex>& sources() const { return sources_; }
  const std::vector<NodeIndex>& targets() const { return targets_; }

 private:
  explicit PreparedMatrixQuery(Reading reading) : reading_(std::move(reading)) {}

  Reading reading_;
  std::string algorithm_;
  std::vector<NodeIndex> sources_;
  std::vector<NodeIndex> targets_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_MATRIX_QUERY_H_
