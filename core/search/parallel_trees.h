#ifndef PATHKEEPER_CORE_SEARCH_PARALLEL_TREES_H_
#define PATHKEEPER_CORE_SEARCH_PARALLEL_TREES_H_

// Matrices made of one tree for each row, or for each column.

#include <cstddef>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/search/matrix_rows.h"

namespace pathkeeper {

// The default trees, on reduced weights if any are negative. If no reweighting serves all sources,
// each gets a search by the rules of mixed.h.
absl::Status ParallelTreesMatrix(const MatrixRequest& request, Budget& budget, MatrixSink sink);

// How many trees that grows: one for each target if there are fewer of those and the whole matrix
// fits in memory, or else one for each source.
size_t TreesNeeded(const MatrixQuery& query, const Budget& budget);

// A tree from each source by one of TreeAlgorithmNames().
absl::Status NamedTreesMatrix(const MatrixRequest& request, std::string_view algorithm,
                              Budget& budget, MatrixSink sink);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_PARALLEL_TREES_H_
