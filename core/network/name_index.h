#ifndef PATHKEEPER_CORE_NETWORK_NAME_INDEX_H_
#define PATHKEEPER_CORE_NETWORK_NAME_INDEX_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "pathkeeper/core/graph/shared_array.h"

namespace pathkeeper {

// Maps the ids of a graph's nodes, or of its links, to their indices and back. A copy is an O(1)
// snapshot, and a change costs O(1) amortised however many copies exist.
//
// Large graphs mostly number their items: 1, 2, 3 or l0, l1, l2. Names that continue the series of
// the first one are neither stored nor hashed.
class NameIndex {
 public:
  static constexpr uint32_t kAbsent = std::numeric_limits<uint32_t>::max();
  static constexpr size_t kMaxNameBytes = size_t{1} << 20;
  static constexpr size_t kMaxNamesToHintFrom = 50'000;

  size_t count() const { return count_; }
  bool Has(uint32_t index) const { return index < entries_.size() && entries_[index].size != 0; }

  // Requires Has(index).
  std::string Name(uint32_t index) const;

  uint32_t Find(std::string_view name) const;

  // Requires that neither the index nor the name is in use, and that the name is not empty.
  void Add(uint32_t index, std::string_view name);

  // Requires Has(index).
  void Remove(uint32_t index);

  // "; did you mean ...?" or nothing. Does not search a very large index.
  std::string Hint(std::string_view typed) const;

  size_t MemoryUsage() const;

 private:
  struct Entry {
    uint64_t offset : 40;
    uint64_t size : 24;  // 0 if the index is not in use.
  };
  static constexpr uint64_t kInSeries = (1 << 24) - 1;  // As a size.

  struct Slot {
    uint32_t hash = 0;
    uint32_t index = kAbsent;
  };

  std::string_view Stored(Entry entry) const {
    return {characters_.data() + entry.offset, static_cast<size_t>(entry.size)};
  }
  void LearnSeries(uint32_t index, std::string_view name);
  uint32_t PlaceInSeries(std::string_view name) const;
  size_t Probe(std::string_view name, uint32_t hash) const;
  void Store(uint32_t index, std::string_view name);
  void Rebuild();

  std::string prefix_;  // The name of index i in the series is this and then first_number_ + i.
  uint64_t first_number_ = 0;
  SharedArray<Entry> entries_;
  SharedArray<char> characters_;
  SharedArray<Slot> slots_;  // Linear probing: a power of two of them, at most half full.
  size_t count_ = 0;
  size_t stored_ = 0;
  size_t dead_characters_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_NAME_INDEX_H_
