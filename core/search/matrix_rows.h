#ifndef PATHKEEPER_CORE_SEARCH_MATRIX_ROWS_H_
#define PATHKEEPER_CORE_SEARCH_MATRIX_ROWS_H_

// What the matrix algorithms share: working in parallel under one budget, and delivering in order.

#include <cstddef>
#include <functional>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/search/matrix.h"

namespace pathkeeper {

struct MatrixRequest {
  const GraphView& graph;
  const MatrixQuery& query;
  DerivedCache& cache;
  Executor& executor;
};

// How many workers share `count` pieces.
size_t WorkersFor(const Executor& executor, size_t count);

// Calls piece(i, worker, budget) for each i below `count`, and returns the error of the first i
// that has one. No two calls with one `worker` overlap. Each worker has a copy of the budget, with
// an equal share of its memory.
absl::Status ShareOut(Executor& executor, size_t count, Budget& budget,
                      absl::FunctionRef<absl::Status(size_t i, size_t worker, Budget&)> piece);

// Fills the cells of one source's row, and returns MatrixRow::hop_by_hop.
using RowSolver =
    std::function<absl::StatusOr<bool>(NodeIndex source, Budget&, std::span<MatrixCell>)>;

// Solves a few rows at a time, with one solver for each worker, and gives them to `sink`.
absl::Status DeliverRows(const MatrixRequest& request, absl::FunctionRef<RowSolver()> new_solver,
                         Budget& budget, MatrixSink sink);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_MATRIX_ROWS_H_
