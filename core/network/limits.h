#ifndef PATHKEEPER_CORE_NETWORK_LIMITS_H_
#define PATHKEEPER_CORE_NETWORK_LIMITS_H_

#include <cstddef>
#include <functional>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/memory_ledger.h"
#include "pathkeeper/core/base/memory_source.h"

namespace pathkeeper {

// What the engine accepts. Each field is a flag of the server, such as --max-nodes, and the error
// for passing it says so.
struct Limits {
  // For replaying what was accepted once, perhaps under other limits.
  static const Limits& None();

  // OK, or RESOURCE_EXHAUSTED if the process cannot afford this many more bytes.
  absl::Status AdmitMemory(size_t bytes, MemoryUse use = MemoryUse::kGrowth) const;

  // The time and memory of a query that starts now.
  Budget::Limits QueryBudget() const;

  size_t max_graphs = 10'000;
  size_t max_nodes = 50'000'000;  // Of one graph, as are the next two.
  size_t max_links = 200'000'000;
  size_t max_trees = 100'000;
  size_t max_id_bytes = 1024;    // Also of a label, tag or risk group.
  size_t max_list_items = 1024;  // A link's tags or risk groups, or a query's waypoints.
  size_t max_batch_changes = 5'000'000;
  size_t max_k = 1'000'000;
  size_t max_matrix_cells = 25'000'000;
  double max_query_seconds = 300;  // Also for recomputing a tracked tree with negative costs.
  size_t max_query_memory = size_t{1} << 30;
  std::function<absl::Status(size_t bytes)> admit_memory;  // Thread-safe. Optional.
  MemoryLedger* ledger = nullptr;  // Optional. It must outlive whatever has these limits.
};

// The memory that limits leave for one use, for WithinMemory.
class LimitedMemory final : public MemorySource {
 public:
  // `reserved` is drawn on first. It is optional.
  LimitedMemory(const Limits& limits, MemoryUse use, MemoryReservation* reserved = nullptr)
      : limits_(limits), use_(use), reserved_(reserved) {}

  absl::Status Take(size_t bytes) override;
  bool IsShort() override { return limits_.ledger != nullptr && limits_.ledger->IsShort(); }

  MemoryUse use() const { return use_; }
  void set_use(MemoryUse use) { use_ = use; }  // Not thread-safe.

 private:
  const Limits& limits_;
  MemoryUse use_;
  MemoryReservation* const reserved_;
};

// OK if `count` of `things` is within `limit`, and else RESOURCE_EXHAUSTED naming `flag`.
absl::Status CheckLimit(size_t count, size_t limit, std::string_view things, std::string_view flag);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_LIMITS_H_
