#ifndef PATHKEEPER_CORE_ROUTING_SPARSE_MAP_H_
#define PATHKEEPER_CORE_ROUTING_SPARSE_MAP_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"

namespace pathkeeper {

// A map from small integers that is emptied in O(1) and takes only four bytes for a key that is
// absent (Briggs and Torczon, "An efficient representation for sparse sets"). An insertion
// invalidates pointers to values.
template <typename Value>
class SparseMap {
 public:
  // Empties the map, and admits the keys below `key_count`.
  void Reset(size_t key_count) {
    if (slots_.size() < key_count) slots_.resize(key_count);
    items_.clear();
  }

  // Gives back the memory of an unusually large run, and with it the contents.
  void Trim() {
    if (items_.capacity() > kItemsKept) items_ = LargeVector<Item>();
  }

  // Null if absent.
  Value* Find(size_t key) {
    const uint32_t slot = slots_[key];
    return slot < items_.size() && items_[slot].key == key ? &items_[slot].value : nullptr;
  }

  // Requires that the key is absent.
  Value& Insert(size_t key, const Value& value) {
    slots_[key] = static_cast<uint32_t>(items_.size());
    items_.push_back({key, value});
    return items_.back().value;
  }

 private:
  static constexpr size_t kItemsKept = 1 << 17;

  struct Item {
    size_t key;
    Value value;
  };

  LargeVector<uint32_t> slots_;
  LargeVector<Item> items_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_SPARSE_MAP_H_
