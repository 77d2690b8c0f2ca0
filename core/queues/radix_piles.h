#ifndef PATHKEEPER_CORE_QUEUES_RADIX_PILES_H_
#define PATHKEEPER_CORE_QUEUES_RADIX_PILES_H_

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A radix heap that gives up whole ranges of keys at once, unsorted. Pile i holds the keys whose
// highest bit that differs from the floor is bit i - 1, so an entry is handled at most twice a bit.
class RadixPiles {
 public:
  struct Entry {
    Weight key;
    NodeIndex node;
  };

  bool empty() const { return occupied_ == 0; }

  size_t size() const {
    size_t total = 0;
    for (uint64_t left = occupied_; left != 0; left &= left - 1) total += LowestOf(left).size();
    return total;
  }

  template <typename Visit>
  void ForEach(Visit visit) const {
    for (uint64_t left = occupied_; left != 0; left &= left - 1) {
      for (const Entry& entry : LowestOf(left)) visit(entry);
    }
  }

  void Clear() {
    for (; occupied_ != 0; occupied_ &= occupied_ - 1) Pile(std::countr_zero(occupied_)).clear();
    floor_ = 0;
  }

  // Requires a key at or above the floor.
  void Push(const Entry& entry) {
    const int pile = PileOf(entry.key);
    Pile(pile).push_back(entry);
    occupied_ |= uint64_t{1} << pile;
  }

  // Requires !empty().
  Weight LeastKey() const {
    Weight least = kInfinity;
    for (const Entry& entry : LowestOf(occupied_)) least = entry.key < least ? entry.key : least;
    return least;
  }

  // Raises the floor to `from`, below which there must be no key, and removes the entries with
  // keys below `to`, passing each to `take`.
  template <typename Take>
  void TakeRange(Weight from, Weight to, Take take) {
    const int split = PileOf(from);
    floor_ = from;
    if (split > 0) {
      for (const Entry& entry : Pile(split)) Push(entry);  // Always into a lower pile.
      Empty(split);
    }
    const int last = PileOf(to - 1);
    while (!empty() && std::countr_zero(occupied_) < last) {
      for (const Entry& entry : Pile(std::countr_zero(occupied_))) take(entry);
      Empty(std::countr_zero(occupied_));
    }
    std::erase_if(Pile(last), [&](const Entry& entry) {
      if (entry.key < to) take(entry);
      return entry.key < to;
    });
    if (Pile(last).empty()) Empty(last);
  }

 private:
  int PileOf(Weight key) const {
    return 64 - std::countl_zero(static_cast<uint64_t>(key ^ floor_));
  }
  LargeVector<Entry>& Pile(int pile) { return piles_[static_cast<size_t>(pile)]; }
  const LargeVector<Entry>& LowestOf(uint64_t piles) const {
    return piles_[static_cast<size_t>(std::countr_zero(piles))];
  }

  void Empty(int pile) {
    Pile(pile).clear();
    occupied_ &= ~(uint64_t{1} << pile);
  }

  std::array<LargeVector<Entry>, 64> piles_;
  uint64_t occupied_ = 0;
  Weight floor_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_RADIX_PILES_H_
