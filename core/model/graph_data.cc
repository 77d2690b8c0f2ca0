#include "pathkeeper/core/model/graph_data.h"

#include <algorithm>
#include <cstring>
#include <type_traits>
#include <utility>

#include "pathkeeper/core/model/fields.h"

namespace pathkeeper {
namespace {

// A link's cost and state are in its LinkCore. Its other numbers, which tend to differ from link to
// link, have a column each. The rest, which tend to repeat, are packed together.
template <typename F>
constexpr bool kInLinkCore = F::template kIsIn<GraphData::LinkCore>;
template <typename F>
constexpr bool kInColumn = !kInLinkCore<F> && F::kSpec.is_number();
template <typename F>
constexpr bool kIsPacked = !kInLinkCore<F> && !kInColumn<F>;

template <typename Scalar>
  requires std::is_arithmetic_v<Scalar>
void Pack(Scalar value, std::string& packed) {
  packed.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void Pack(const std::string& text, std::string& packed) {
  Pack(static_cast<uint32_t>(text.size()), packed);
  packed += text;
}

template <typename Value>
void Pack(const std::vector<Value>& list, std::string& packed) {
  Pack(static_cast<uint32_t>(list.size()), packed);
  for (const Value& item : list) Pack(item, packed);
}

template <typename Scalar>
  requires std::is_arithmetic_v<Scalar>
void Unpack(std::string_view& packed, Scalar& value) {
  packed.copy(reinterpret_cast<char*>(&value), sizeof value);
  packed.remove_prefix(sizeof value);
}

void Unpack(std::string_view& packed, std::string& text) {
  uint32_t size = 0;
  Unpack(packed, size);
  text = packed.substr(0, size);
  packed.remove_prefix(size);
}

template <typename Value>
void Unpack(std::string_view& packed, std::vector<Value>& list) {
  uint32_t size = 0;
  Unpack(packed, size);
  list.resize(size);
  for (Value& item : list) Unpack(packed, item);
}

// The row and the value of each packed field that the link states.
std::string PackFields(const Link& link) {
  std::string packed;
  ForEachField<Link>([&]<typename F>(F) {
    if constexpr (kIsPacked<F>) {
      if (const auto* value = F::Stated(link)) {
        packed += char{F::kIndex};
        Pack(*value, packed);
      }
    }
  });
  return packed;
}

void UnpackFields(std::string_view packed, Link& link) {
  ForEachField<Link>([&]<typename F>(F) {
    if constexpr (kIsPacked<F>) {
      if (!packed.starts_with(char{F::kIndex})) return;
      packed.remove_prefix(1);
      typename F::Value value{};
      Unpack(packed, value);
      F::Of(link) = std::move(value);
    }
  });
}

Node WithoutId(Node node) {
  std::string().swap(node.id);
  return node;
}

}  // namespace

void GraphData::Column::Set(size_t index, double value) {
  values_.resize(index + 1);
  present_.resize(index + 1);
  values_[index] = value;
  present_[index] = true;
}

std::optional<double> GraphData::Column::Get(size_t index) const {
  if (index >= values_.size() || !present_[index]) return std::nullopt;
  return values_[index];
}

NodeIndex GraphData::AddNode(const Node& node) {
  const NodeIndex index = InternNode(node.id);
  if (index < node_extras_index_.size() && node_extras_index_[index] != 0) {
    node_extras_[node_extras_index_[index] - 1] = WithoutId(node);
  } else if (node != Node{.id = node.id}) {
    node_extras_.push_back(WithoutId(node));
    if (index >= node_extras_index_.size()) node_extras_index_.resize(size_t{index} + 1);
    node_extras_index_[index] = static_cast<uint32_t>(node_extras_.size());
  }
  return index;
}

void GraphData::AddLink(const Link& link) {
  const NodeIndex source = InternNode(link.source);
  AddLink(source, InternNode(link.target), link);
}

void GraphData::AddLink(NodeIndex source, NodeIndex target, const Link& link) {
  const size_t index = link_count();
  AddLink(source, target, link.cost, link.directed);
  if (!link.up) link_flags_[index] |= kDown;
  if (!link.id.empty()) {
    while (link_ids_.size() < index) link_ids_.Append("");
    link_ids_.Append(link.id);
  }
  ForEachField<Link>([&]<typename F>(F) {
    if constexpr (kInColumn<F>) {
      if (const double* value = F::Stated(link)) {
        if (link_numbers_.size() <= F::kIndex) link_numbers_.resize(F::kIndex + 1);
        link_numbers_[F::kIndex].Set(index, *value);
      }
    }
  });
  if (const std::string packed = PackFields(link); !packed.empty()) {
    link_flags_[index] |= (link_extras_.Intern(packed) + 1) << kFlagBits;
  }
}

Node GraphData::node(size_t index) const {
  if (index >= node_extras_index_.size() || node_extras_index_[index] == 0) {
    return {.id = std::string(node_id(index))};
  }
  Node node = node_extras_[node_extras_index_[index] - 1];
  node.id = node_id(index);
  return node;
}

Link GraphData::link(size_t index) const {
  const LinkCore core = link_core(index);
  Link link{.id = std::string(link_id(index)),
            .source = std::string(node_id(core.source)),
            .target = std::string(node_id(core.target)),
            .cost = core.cost,
            .directed = core.directed,
            .up = core.up};
  if (!link_numbers_.empty()) {
    ForEachField<Link>([&]<typename F>(F) {
      if constexpr (kInColumn<F>) {
        if (F::kIndex >= link_numbers_.size()) return;
        // NOLINTNEXTLINE(bugprone-optional-value-conversion): not every member is optional.
        if (const auto value = link_numbers_[F::kIndex].Get(index)) F::Of(link) = *value;
      }
    });
  }
  if (const uint32_t extras = link_flags_[index] >> kFlagBits; extras != 0) {
    UnpackFields(link_extras_[extras - 1], link);
  }
  return link;
}

GraphData::LinkCore GraphData::link_core(size_t index) const {
  const Ends& ends = links_[index];
  const uint32_t flags = link_flags_[index];
  return {ends.source, ends.target, ends.cost, (flags & kDirected) != 0, (flags & kDown) == 0};
}

std::string GraphData::LinkName(size_t index) const {
  const std::string_view id = link_id(index);
  return id.empty() ? "l" + std::to_string(index) : std::string(id);
}

bool GraphData::HasCoordinates() const {
  return std::any_of(node_extras_.begin(), node_extras_.end(),
                     [](const Node& node) { return node.latitude && node.longitude; });
}

void GraphData::SetDirected(size_t index, bool directed) {
  link_flags_[index] = (link_flags_[index] & ~kDirected) | (directed ? kDirected : 0);
}

void GraphData::ReserveLinks(size_t count) {
  links_.reserve(count);
  link_flags_.reserve(count);
}

bool operator==(const GraphData& a, const GraphData& b) {
  if (a.node_count() != b.node_count() || a.link_count() != b.link_count()) return false;
  for (size_t i = 0; i < a.node_count(); ++i) {
    if (a.node(i) != b.node(i)) return false;
  }
  for (size_t i = 0; i < a.link_count(); ++i) {
    if (a.link(i) != b.link(i)) return false;
  }
  return true;
}

}  // namespace pathkeeper
