#include "pathkeeper/core/search/matrix_rows.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

// Enough to even out rows of unequal cost, and few enough for the first to arrive soon.
constexpr size_t kRowsPerWorker = 8;

}  // namespace

size_t WorkersFor(const Executor& executor, size_t count) {
  return std::max<size_t>(std::min(executor.concurrency(), count), 1);
}

absl::Status ShareOut(Executor& executor, size_t count, Budget& budget,
                      absl::FunctionRef<absl::Status(size_t i, size_t worker, Budget&)> piece) {
  const size_t workers = WorkersFor(executor, count);
  std::vector<std::pair<size_t, absl::Status>> failures(workers, {count, absl::OkStatus()});
  std::atomic<size_t> next = 0;
  executor.ParallelFor(workers, [&](size_t worker) {
    Budget share = budget;
    absl::Status status;
    if (!share.Reserve(share.bytes_left() - share.bytes_left() / workers)) status = share.status();
    for (size_t i = next++; i < count; i = next++) {
      if (status.ok()) status = piece(i, worker, share);
      if (status.ok()) continue;
      failures[worker] = {i, status};
      next = count;
    }
  });
  const auto earlier = [](const auto& a, const auto& b) { return a.first < b.first; };
  return std::min_element(failures.begin(), failures.end(), earlier)->second;
}

absl::Status DeliverRows(const MatrixRequest& request, absl::FunctionRef<RowSolver()> new_solver,
                         Budget& budget, MatrixSink sink) {
  const std::span<const NodeIndex> sources = request.query.sources;
  const size_t width = request.query.targets.size();
  const size_t row_bytes = std::max<size_t>(width * sizeof(MatrixCell), 1);
  const size_t workers = WorkersFor(request.executor, sources.size());
  const size_t batch = std::clamp<size_t>(budget.bytes_left() / 2 / row_bytes, 1,
                                          workers == 1 ? 1 : workers * kRowsPerWorker);
  Reservation memory(budget);
  if (!memory.Add(batch * row_bytes)) return budget.status();
  LargeVector<MatrixCell> cells(batch * width);
  const auto cells_of = [&](size_t i) { return std::span(cells).subspan(i * width, width); };
  std::vector<uint8_t> hop_by_hop(batch);
  std::vector<RowSolver> solvers(workers);

  for (size_t first = 0; first < sources.size(); first += batch) {
    const size_t count = std::min(batch, sources.size() - first);
    if (!budget.Spend(count * (width + request.graph.node_count()))) return budget.status();
    const auto solve = [&](size_t i, size_t worker, Budget& share) -> absl::Status {
      if (!solvers[worker]) solvers[worker] = new_solver();
      PK_ASSIGN_OR_RETURN(hop_by_hop[i], solvers[worker](sources[first + i], share, cells_of(i)));
      return absl::OkStatus();
    };
    PK_RETURN_IF_ERROR(ShareOut(request.executor, count, budget, solve));
    for (size_t i = 0; i < count; ++i) {
      if (!sink({first + i, cells_of(i), hop_by_hop[i] != 0})) return absl::OkStatus();
    }
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
