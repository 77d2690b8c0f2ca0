#ifndef PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_
#define PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_

#include <memory>
#include <mutex>
#include <typeindex>
#include <unordered_map>
#include <utility>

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

 private:
  mutable std::mutex mutex_;
  std::unordered_map<std::type_index, std::shared_ptr<const void>> values_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_DERIVED_CACHE_H_
