#include "pathkeeper/core/search/derived_cache.h"

#include <chrono>
#include <cstddef>

namespace pathkeeper {

DerivedCache::Turn::Turn(DerivedCache& cache, std::type_index type, Budget& budget)
    : cache_(cache), type_(type) {
  // Nothing signals a cancellation, so the wait is cut into pieces, each counted as that much work.
  constexpr std::chrono::milliseconds kPiece(10);
  constexpr size_t kStepsInAPiece = 1'000'000;
  std::unique_lock lock(cache.mutex_);
  while (!cache.being_derived_.insert(type).second) {
    if (!budget.Spend(kStepsInAPiece)) return;
    cache.turn_ended_.wait_for(lock, kPiece);
  }
  granted_ = true;
}

DerivedCache::Turn::~Turn() {
  if (!granted_) return;
  const std::scoped_lock lock(cache_.mutex_);
  cache_.being_derived_.erase(type_);
  cache_.turn_ended_.notify_all();
}

}  // namespace pathkeeper
