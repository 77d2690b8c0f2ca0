#ifndef PATHKEEPER_CORE_NETWORK_RECENT_REMOVALS_H_
#define PATHKEEPER_CORE_NETWORK_RECENT_REMOVALS_H_

#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/network/name_index.h"

namespace pathkeeper {

// Keys of the items that were removed lately, by which a repeated removal is told from a typo. A
// copy is an O(1) snapshot.
class RecentRemovals {
 public:
  bool Contains(std::string_view key) const;

  // Returns whether it was added. UndoAdd takes back the last that was.
  bool Add(std::string_view key) { return Insert(newer_, key); }
  void UndoAdd() { newer_.Remove(static_cast<uint32_t>(newer_.count() - 1)); }

  // Forgets the older keys if there are many newer ones. No Add can be undone afterwards.
  void Age();

  // The two generations, as a journal stores them.
  std::vector<std::string> newer() const { return Keys(newer_); }
  std::vector<std::string> older() const { return Keys(older_); }
  void AddOlder(std::string_view key) { Insert(older_, key); }

  size_t MemoryUsage() const { return newer_.MemoryUsage() + older_.MemoryUsage(); }

 private:
  static bool Insert(NameIndex& keys, std::string_view key);
  static std::vector<std::string> Keys(const NameIndex& keys);

  NameIndex newer_;
  NameIndex older_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_RECENT_REMOVALS_H_
