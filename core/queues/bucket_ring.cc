#include "pathkeeper/core/queues/bucket_ring.h"

#include <algorithm>
#include <bit>

namespace pathkeeper {
namespace {

constexpr uint64_t BitFor(size_t index) { return uint64_t{1} << (index % 64); }
constexpr uint64_t BitsFrom(size_t index) { return ~uint64_t{0} << (index % 64); }

size_t LowestBit(size_t word, uint64_t bits) {
  return 64 * word + static_cast<size_t>(std::countr_zero(bits));
}

}  // namespace

size_t BucketRing::MostBuckets(size_t items) {
  return std::clamp<size_t>(std::bit_ceil(4 * items), 1 << 10, 1 << 20);
}

BucketRing::BucketRing(size_t items, size_t buckets)
    : mask_(std::bit_ceil(std::max<size_t>(buckets, 64)) - 1),
      slots_(items, mask_ + 1),
      used_slots_(mask_ / 64 + 1),
      used_words_(mask_ / 4096 + 1) {}

void BucketRing::Place(uint32_t item, Weight number) {
  if (slots_.bucket_of(item) != LinkedBuckets::kNone) Remove(item);
  const size_t slot = static_cast<size_t>(number) & mask_;
  slots_.Insert(slot, item);
  used_slots_[slot / 64] |= BitFor(slot);
  used_words_[slot / 4096] |= BitFor(slot / 64);
  ++size_;
}

void BucketRing::Remove(uint32_t item) {
  const size_t slot = slots_.bucket_of(item);
  slots_.Remove(item);
  --size_;
  if (slots_.front(slot) != LinkedBuckets::kNone) return;
  used_slots_[slot / 64] &= ~BitFor(slot);
  if (used_slots_[slot / 64] == 0) used_words_[slot / 4096] &= ~BitFor(slot / 64);
}

uint32_t BucketRing::SlideToFirst() {
  const size_t from = static_cast<size_t>(start_) & mask_;
  const size_t slot = FirstUsedFrom(from);
  start_ += static_cast<Weight>((slot - from) & mask_);
  return slots_.front(slot);
}

size_t BucketRing::FirstUsedFrom(size_t slot) const {
  if (const uint64_t near = used_slots_[slot / 64] & BitsFrom(slot); near != 0) {
    return LowestBit(slot / 64, near);
  }
  size_t word = (slot / 64 + 1) & (used_slots_.size() - 1);
  size_t group = word / 64;
  uint64_t words = used_words_[group] & BitsFrom(word);
  while (words == 0) {
    group = (group + 1) & (used_words_.size() - 1);
    words = used_words_[group];
  }
  word = LowestBit(group, words);
  return LowestBit(word, used_slots_[word]);
}

}  // namespace pathkeeper
