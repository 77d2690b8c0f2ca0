#ifndef PATHKEEPER_CORE_SEARCH_NAMED_FLOYD_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_FLOYD_H_

#include <optional>

#include "absl/status/status.h"

#include "pathkeeper/core/search/matrix_rows.h"

namespace pathkeeper {

// Floyd's algorithm ("O Problema do Caminho Mais Curto com um só Objectivo", section 2.6) on the n
// nodes that the sources reach, in tiles that fit the first-level cache, and with 32-bit distances
// where those suffice. O(n^3) time and O(n^2) memory.
//
// One-way links may be negative. A NegativeTwoWayError if a source reaches a negative two-way link.
absl::Status FloydMatrix(const MatrixRequest& request, Budget& budget, MatrixSink sink);

// Roughly how many nanoseconds that takes on one core, or nothing if it might not fit in memory.
// O(1).
std::optional<double> FloydNanoseconds(const GraphView& graph, const MatrixQuery& query,
                                       const Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_FLOYD_H_
