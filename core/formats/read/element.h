#ifndef PATHKEEPER_CORE_FORMATS_READ_ELEMENT_H_
#define PATHKEEPER_CORE_FORMATS_READ_ELEMENT_H_

// JSON and GML as one kind of tree, with the line of each value.

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace pathkeeper::formats {

struct Element {
  enum class Kind { kNull, kBoolean, kNumber, kString, kArray, kObject };

  Kind kind = Kind::kNull;
  size_t line = 0;
  std::string key;   // In its parent, if that is an object.
  std::string text;  // Of a scalar. A number keeps its digits, so a 64-bit id survives.
  std::vector<Element> children;

  bool is_array() const { return kind == Kind::kArray; }
  bool is_object() const { return kind == Kind::kObject; }
  bool is_scalar() const { return kind != Kind::kNull && !is_array() && !is_object(); }

  // The first child with this key that is not null, or nullptr.
  const Element* Find(std::string_view name) const;

  // The text of that child, or empty.
  std::string_view TextOf(std::string_view name) const;
};

struct TreeOptions {
  size_t max_depth = 64;
  size_t first_line = 1;
  // If set, is offered each finished grandchild of the root, with its parent and the number of
  // bytes parsed. It returns whether the tree should keep it. This is how a file's nodes and links
  // are read without holding them all.
  std::function<absl::StatusOr<bool>(const Element& parent, const Element& item, size_t offset)>
      offer;
};

// Errors name the line. JSON may have comments.
absl::StatusOr<Element> ParseJson(std::string_view text, const TreeOptions& options);

// The root is an object of the file's top-level keys.
absl::StatusOr<Element> ParseGml(std::string_view text, const TreeOptions& options);

// Assembles the tree for a parser, within the limits.
class TreeBuilder {
 public:
  explicit TreeBuilder(const TreeOptions& options) : options_(options) {}

  // Starts an array or object, which takes what is added until Close().
  absl::Status Open(Element element);
  absl::Status Close(size_t offset);
  absl::Status Add(Element element, size_t offset);

  size_t depth() const { return open_.size(); }
  const Element& innermost() const { return open_.back(); }
  Element TakeRoot() { return std::move(root_); }

 private:
  const TreeOptions& options_;
  std::vector<Element> open_;
  Element root_;
  size_t held_ = 0;
  size_t held_before_item_ = 0;
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_ELEMENT_H_
