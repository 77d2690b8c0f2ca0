#include "pathkeeper/core/network/name_index.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/hash/hash.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxSeriesDigits = 12;
constexpr size_t kMaxSeriesPrefix = 15;  // So that copying it allocates nothing.

uint32_t HashName(std::string_view name) {
  return static_cast<uint32_t>(absl::Hash<std::string_view>{}(name));
}

// The number that is written exactly so.
std::optional<uint64_t> SeriesNumber(std::string_view digits) {
  if (digits.empty() || digits.size() > kMaxSeriesDigits) return std::nullopt;
  if (digits.size() > 1 && digits.front() == '0') return std::nullopt;
  uint64_t number = 0;
  for (const char digit : digits) {
    if (digit < '0' || digit > '9') return std::nullopt;
    number = 10 * number + static_cast<uint64_t>(digit - '0');
  }
  return number;
}

}  // namespace

std::string NameIndex::Name(uint32_t index) const {
  if (entries_[index].size != kInSeries) return std::string(Stored(entries_[index]));
  std::array<char, kMaxSeriesPrefix + kMaxSeriesDigits> text{};
  char* const digits = std::copy(prefix_.begin(), prefix_.end(), text.data());
  return {text.data(), std::to_chars(digits, text.data() + text.size(), first_number_ + index).ptr};
}

uint32_t NameIndex::Find(std::string_view name) const {
  const uint32_t place = PlaceInSeries(name);
  if (place < entries_.size() && entries_[place].size == kInSeries) return place;
  return stored_ == 0 ? kAbsent : slots_[Probe(name, HashName(name))].index;
}

void NameIndex::Add(uint32_t index, std::string_view name) {
  if (entries_.empty()) LearnSeries(index, name);
  entries_.Grow(size_t{index} + 1);
  ++count_;
  if (PlaceInSeries(name) == index) {
    entries_.Mutable(index) = {0, kInSeries};
    return;
  }
  const bool wasteful = dead_characters_ > characters_.size() / 2 + slots_.size();
  if (2 * (stored_ + 1) > slots_.size() || wasteful) Rebuild();
  Store(index, name);
}

void NameIndex::Remove(uint32_t index) {
  const Entry entry = entries_[index];
  if (entry.size != kInSeries) {
    // Later slots of the run move up if the hole would cut them off from their home.
    const size_t mask = slots_.size() - 1;
    size_t hole = Probe(Stored(entry), HashName(Stored(entry)));
    for (size_t next = (hole + 1) & mask; slots_[next].index != kAbsent; next = (next + 1) & mask) {
      const Slot slot = slots_[next];
      if (((next - slot.hash) & mask) < ((next - hole) & mask)) continue;
      slots_.Mutable(std::exchange(hole, next)) = slot;
    }
    slots_.Mutable(hole) = {};
    --stored_;
    dead_characters_ += entry.size;
  }
  entries_.Mutable(index) = {};
  --count_;
}

std::string NameIndex::Hint(std::string_view typed) const {
  if (entries_.size() > kMaxNamesToHintFrom) return "";
  NearMiss near_miss(typed);
  for (uint32_t index = 0; index < entries_.size(); ++index) {
    if (Has(index)) near_miss.Consider(Name(index));
  }
  return near_miss.Hint();
}

size_t NameIndex::MemoryUsage() const {
  return entries_.MemoryUsage() + characters_.MemoryUsage() + slots_.MemoryUsage();
}

void NameIndex::LearnSeries(uint32_t index, std::string_view name) {
  const size_t digits = name.find_last_not_of("0123456789") + 1;
  const std::optional<uint64_t> number = SeriesNumber(name.substr(digits));
  if (!number || *number < index || digits > kMaxSeriesPrefix) return;
  prefix_ = name.substr(0, digits);
  first_number_ = *number - index;
}

uint32_t NameIndex::PlaceInSeries(std::string_view name) const {
  if (!name.starts_with(prefix_)) return kAbsent;
  const std::optional<uint64_t> number = SeriesNumber(name.substr(prefix_.size()));
  if (!number || *number - first_number_ >= kAbsent) return kAbsent;
  return static_cast<uint32_t>(*number - first_number_);
}

// The slot that holds `name`, or the free one where it belongs.
size_t NameIndex::Probe(std::string_view name, uint32_t hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot slot = slots_[at];
    if (slot.index == kAbsent) return at;
    if (slot.hash == hash && Stored(entries_[slot.index]) == name) return at;
  }
}

void NameIndex::Store(uint32_t index, std::string_view name) {
  const size_t offset = characters_.size();
  characters_.Grow(offset + name.size());
  std::copy(name.begin(), name.end(), characters_.Mutable(offset, name.size()).begin());
  entries_.Mutable(index) = {offset & ((uint64_t{1} << 40) - 1), name.size() & kInSeries};
  const uint32_t hash = HashName(name);
  const size_t slot = Probe(name, hash);
  slots_.Mutable(slot) = {hash, index};
  ++stored_;
}

// Leaves the slots at most a third full, and no dead characters.
void NameIndex::Rebuild() {
  const NameIndex old = *this;
  slots_ = SharedArray<Slot>(std::bit_ceil(3 * stored_ + 4), {});
  characters_ = {};
  stored_ = dead_characters_ = 0;
  entries_ = SharedArray(LargeVector<Entry>(old.entries_.begin(), old.entries_.end()));
  for (uint32_t index = 0; index < old.entries_.size(); ++index) {
    const Entry entry = old.entries_[index];
    if (entry.size != 0 && entry.size != kInSeries) Store(index, old.Stored(entry));
  }
}

}  // namespace pathkeeper
