#include "pathkeeper/core/network/label_index.h"

#include <utility>

namespace pathkeeper {

LabelIndex::Match LabelIndex::Find(std::string_view label) const {
  const uint32_t index = labels_.Find(label);
  return index == NameIndex::kAbsent ? Match() : matches_[index];
}

void LabelIndex::Add(std::string_view label, NodeIndex node) {
  if (label.empty()) return;
  uint32_t index = labels_.Find(label);
  if (index == NameIndex::kAbsent) {
    index = first_free_ != NameIndex::kAbsent
                ? std::exchange(first_free_, matches_[first_free_].node)
                : static_cast<uint32_t>(matches_.size());
    matches_.Grow(size_t{index} + 1);
    matches_.Mutable(index) = {};
    labels_.Add(index, label);
  }
  Match& match = matches_.Mutable(index);
  match = {match.count + 1, match.node ^ node};
}

void LabelIndex::Remove(std::string_view label, NodeIndex node) {
  if (label.empty()) return;
  const uint32_t index = labels_.Find(label);
  Match& match = matches_.Mutable(index);
  match = {match.count - 1, match.node ^ node};
  if (match.count > 0) return;
  match.node = std::exchange(first_free_, index);
  labels_.Remove(index);
}

}  // namespace pathkeeper
