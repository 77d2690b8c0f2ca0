#ifndef PATHKEEPER_CORE_MODEL_NAME_TABLE_H_
#define PATHKEEPER_CORE_MODEL_NAME_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pathkeeper {

// Strings stored end to end, at 8 bytes each beyond their characters.
class StringList {
 public:
  size_t size() const { return ends_.size(); }

  std::string_view operator[](size_t index) const {
    const size_t begin = index == 0 ? 0 : ends_[index - 1];
    return {characters_.data() + begin, ends_[index] - begin};
  }
  std::string_view at_or_empty(size_t index) const {
    return index < size() ? (*this)[index] : std::string_view();
  }

  void Reserve(size_t count) { ends_.reserve(count); }

  void Append(std::string_view text) {
    characters_ += text;
    ends_.push_back(characters_.size());
  }

 private:
  std::string characters_;
  std::vector<size_t> ends_;
};

// Numbers distinct strings in the order in which they first come. Unlike a map from strings, it
// holds each once and makes no allocation for it.
class NameTable {
 public:
  size_t size() const { return names_.size(); }
  std::string_view operator[](size_t index) const { return names_[index]; }

  // The number of `name`, which is size() before the call if it is new.
  uint32_t Intern(std::string_view name);
  std::optional<uint32_t> Find(std::string_view name) const;

  void Reserve(size_t count);

 private:
  struct Slot {
    uint32_t hash = 0;
    uint32_t number = 0;  // Counted from 1; 0 in a free slot.
  };

  // The slot that holds `name`, or the free one where it belongs.
  size_t Probe(std::string_view name, uint32_t hash) const;
  void Grow(size_t slot_count);

  StringList names_;
  std::vector<Slot> slots_;  // A power of two of them, at most half full.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_NAME_TABLE_H_
