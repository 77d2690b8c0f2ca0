#ifndef PATHKEEPER_CORE_COMPAT_MATRIX_SEARCH_H_
#define PATHKEEPER_CORE_COMPAT_MATRIX_SEARCH_H_

// Release 0.1's form of PreparedMatrixQuery.

#include <utility>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/matrix_query.h"

namespace pathkeeper {

class MatrixSearch : public PreparedMatrixQuery {
 public:
  static absl::StatusOr<MatrixSearch> Prepare(const LiveGraph& graph,
                                              const NamedMatrixQuery& query) {
    PK_ASSIGN_OR_RETURN(Reading reading, graph.ReadFor(query));
    PK_ASSIGN_OR_RETURN(PreparedMatrixQuery prepared,
                        PreparedMatrixQuery::Prepare(std::move(reading), query));
    return MatrixSearch(std::move(prepared));
  }

 private:
  explicit MatrixSearch(PreparedMatrixQuery prepared) : PreparedMatrixQuery(std::move(prepared)) {}
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_MATRIX_SEARCH_H_
