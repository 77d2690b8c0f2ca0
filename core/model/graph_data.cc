#include "pathkeeper/core/model/graph_data.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace pathkeeper {
namespace {

void PackSize(size_t size, std::string& packed) {
  const auto value = static_cast<uint32_t>(size);
  packed.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void PackList(const std::vector<std::string>& list, std::string& packed) {
  PackSize(list.size(), packed);
  for (const std::string& item : list) {
    PackSize(item.size(), packed);
    packed += item;
  }
}

size_t UnpackSize(std::string_view& packed) {
  uint32_t value = 0;
  std::memcpy(&value, packed.data(), sizeof value);
  packed.remove_prefix(sizeof value);
  return value;
}

std::vector<std::string> UnpackList(std::string_view& packed) {
  std::vector<std::string> list(UnpackSize(packed));
  for (std::string& item : list) {
    const size_t size = UnpackSize(packed);
    item = packed.substr(0, size);
    packed.remove_prefix(size);
  }
  return list;
}

}  // namespace

void GraphData::Column::Set(size_t index, std::optional<double> value) {
  if (!value) return;
  values_.resize(index + 1);
  present_.resize(index + 1);
  values_[index] = *value;
  present_[index] = true;
}

std::optional<double> GraphData::Column::Get(size_t index) const {
  if (index >= values_.size() || !present_[index]) return std::nullopt;
  return values_[index];
}

NodeIndex GraphData::AddNode(const Node& node) {
  const NodeIndex index = InternNode(node.id);
  NodeExtras extras{node.label, node.latitude, node.longitude, node.transit_cost,
                    node.up,    node.drained,  node.pseudonode};
  if (index < node_extras_index_.size() && node_extras_index_[index] != 0) {
    node_extras_[node_extras_index_[index] - 1] = std::move(extras);
  } else if (node != Node{.id = node.id}) {
    node_extras_.push_back(std::move(extras));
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
  reverse_costs_.Set(index, link.reverse_cost);
  delays_.Set(index, link.delay);
  bandwidths_.Set(index, link.bandwidth);
  if (!link.tags.empty() || !link.srlgs.empty()) {
    std::string packed;
    PackList(link.tags, packed);
    PackList(link.srlgs, packed);
    link_flags_[index] |= (link_lists_.Intern(packed) + 1) << kFlagBits;
  }
}

Node GraphData::node(size_t index) const {
  Node node{.id = std::string(node_id(index))};
  if (index >= node_extras_index_.size() || node_extras_index_[index] == 0) return node;
  const NodeExtras& extras = node_extras_[node_extras_index_[index] - 1];
  node.label = extras.label;
  node.latitude = extras.latitude;
  node.longitude = extras.longitude;
  node.up = extras.up;
  node.transit_cost = extras.transit_cost;
  node.drained = extras.drained;
  node.pseudonode = extras.pseudonode;
  return node;
}

Link GraphData::link(size_t index) const {
  const LinkCore core = link_core(index);
  Link link{.id = std::string(link_id(index)),
            .source = std::string(node_id(core.source)),
            .target = std::string(node_id(core.target)),
            .cost = core.cost,
            .reverse_cost = reverse_costs_.Get(index),
            .directed = core.directed,
            .up = core.up,
            .delay = delays_.Get(index),
            .bandwidth = bandwidths_.Get(index)};
  if (const uint32_t lists = link_flags_[index] >> kFlagBits; lists != 0) {
    std::string_view packed = link_lists_[lists - 1];
    link.tags = UnpackList(packed);
    link.srlgs = UnpackList(packed);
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
                     [](const NodeExtras& node) { return node.latitude && node.longitude; });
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
