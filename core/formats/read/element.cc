#include "pathkeeper/core/formats/read/element.h"

#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// An element takes fifty times the two bytes that can spell it, so the size limit is not enough.
constexpr size_t kMaxHeldValues = 8'000'000;

}  // namespace

const Element* Element::Find(std::string_view name) const {
  for (const Element& child : children) {
    if (child.key == name && child.kind != Kind::kNull) return &child;
  }
  return nullptr;
}

std::string_view Element::TextOf(std::string_view name) const {
  const Element* child = Find(name);
  return child == nullptr ? std::string_view() : child->text;
}

absl::Status TreeBuilder::Open(Element element) {
  if (depth() >= options_.max_depth) {
    return AtLine(element.line, OverLimit("the nesting", options_.max_depth, "levels"));
  }
  open_.push_back(std::move(element));
  return absl::OkStatus();
}

absl::Status TreeBuilder::Close(size_t offset) {
  Element element = std::move(open_.back());
  open_.pop_back();
  return Add(std::move(element), offset);
}

absl::Status TreeBuilder::Add(Element element, size_t offset) {
  if (open_.empty()) {
    root_ = std::move(element);
    return absl::OkStatus();
  }
  if (depth() == 2 && options_.offer) {
    PK_ASSIGN_OR_RETURN(const bool keep, options_.offer(open_.back(), element, offset));
    if (!keep) {
      held_ = held_before_item_;
      return absl::OkStatus();
    }
  }
  if (++held_ > kMaxHeldValues) {
    return AtLine(element.line, OverLimit("this part of the file", kMaxHeldValues, "values"));
  }
  if (depth() <= 2) held_before_item_ = held_;
  std::vector<Element>& siblings = open_.back().children;
  if (siblings.empty()) siblings.reserve(4);
  siblings.push_back(std::move(element));
  return absl::OkStatus();
}

}  // namespace pathkeeper::formats
