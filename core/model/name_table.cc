#include "pathkeeper/core/model/name_table.h"

#include <algorithm>
#include <bit>

#include "absl/hash/hash.h"

namespace pathkeeper {
namespace {

uint32_t HashName(std::string_view name) {
  return static_cast<uint32_t>(absl::Hash<std::string_view>()(name));
}

}  // namespace

uint32_t NameTable::Intern(std::string_view name) {
  if (2 * size() >= slots_.size()) Grow(std::max<size_t>(16, 2 * slots_.size()));
  const uint32_t hash = HashName(name);
  Slot& slot = slots_[Probe(name, hash)];
  if (slot.number == 0) {
    names_.Append(name);
    slot = {hash, static_cast<uint32_t>(size())};
  }
  return slot.number - 1;
}

std::optional<uint32_t> NameTable::Find(std::string_view name) const {
  if (slots_.empty()) return std::nullopt;
  const Slot& slot = slots_[Probe(name, HashName(name))];
  if (slot.number == 0) return std::nullopt;
  return slot.number - 1;
}

size_t NameTable::Probe(std::string_view name, uint32_t hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t i = hash & mask;; i = (i + 1) & mask) {
    const Slot& slot = slots_[i];
    if (slot.number == 0 || (slot.hash == hash && names_[slot.number - 1] == name)) return i;
  }
}

void NameTable::Reserve(size_t count) {
  names_.Reserve(count);
  if (2 * count > slots_.size()) Grow(std::bit_ceil(2 * count));
}

void NameTable::Grow(size_t slot_count) {
  std::vector<Slot> grown(slot_count);
  const size_t mask = grown.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.number == 0) continue;
    size_t i = slot.hash & mask;
    while (grown[i].number != 0) i = (i + 1) & mask;
    grown[i] = slot;
  }
  slots_.swap(grown);
}

}  // namespace pathkeeper
