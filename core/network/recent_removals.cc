#include "pathkeeper/core/network/recent_removals.h"

#include <utility>

namespace pathkeeper {

bool RecentRemovals::Contains(std::string_view key) const {
  return newer_.Find(key) != NameIndex::kAbsent || older_.Find(key) != NameIndex::kAbsent;
}

void RecentRemovals::Age() {
  constexpr size_t kKeysOfAGeneration = 1 << 16;
  if (newer_.count() > kKeysOfAGeneration) older_ = std::exchange(newer_, {});
}

bool RecentRemovals::Insert(NameIndex& keys, std::string_view key) {
  if (key.empty() || keys.Find(key) != NameIndex::kAbsent) return false;
  keys.Add(static_cast<uint32_t>(keys.count()), key);
  return true;
}

std::vector<std::string> RecentRemovals::Keys(const NameIndex& keys) {
  std::vector<std::string> list(keys.count());
  for (uint32_t index = 0; index < list.size(); ++index) list[index] = keys.Name(index);
  return list;
}

}  // namespace pathkeeper
