#ifndef PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_
#define PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <typeindex>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

// Holds what algorithms derive from one graph's weights, such as a hierarchy or potentials, for
// later queries on the same weights: one value of each type. Its owner drops it when they change.
// Thread-safe.
class DerivedCache {
 public:
  // Null if none is held.
  template <typename T>
  std::shared_ptr<const T> Find() const {
    const std::scoped_lock lock(mutex_);
    const auto found = values_.find(typeid(T));
    return found == values_.end() ? nullptr : std::static_pointer_cast<const T>(found->second);
  }

  template <typename T>
  void Keep(std::shared_ptr<const T> value) {
    const std::scoped_lock lock(mutex_);
    values_[typeid(T)] = std::move(value);
  }

  // The T that is held, or else the one that `derive` makes, which is then kept. One thread derives
  // at a time, and the others wait for its result while their budgets last. If it fails or throws,
  // nothing is kept and the next one tries.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> FindOrDerive(
      absl::FunctionRef<absl::StatusOr<T>()> derive, Budget& budget) {
    if (auto kept = Find<T>()) return kept;
    const Turn turn(*this, typeid(T), budget);
    if (!turn.granted()) return budget.status();
    if (auto kept = Find<T>()) return kept;
    PK_ASSIGN_OR_RETURN(T value, derive());
    auto shared = std::make_shared<const T>(std::move(value));
    Keep(shared);
    return shared;
  }

 private:
  // The right to derive one type. It is not granted if the budget ends during the wait.
  class Turn {
   public:
    Turn(DerivedCache& cache, std::type_index type, Budget& budget);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

    bool granted() const { return granted_; }

   private:
    DerivedCache& cache_;
    const std::type_index type_;
    bool granted_ = false;
  };

  mutable std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::unordered_set<std::type_index> being_derived_;
  std::unordered_map<std::type_index, std::shared_ptr<const void>> values_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_
