#include "pathkeeper/core/formats/write/properties.h"

#include <algorithm>
#include <optional>

#include "pathkeeper/core/formats/text/escape.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

void AddNumber(std::string_view name, std::optional<double> value, std::vector<Property>& to) {
  if (value) to.push_back({name, Property::Type::kNumber, FormatNumber(*value)});
}

void AddFlag(std::string_view name, bool value, bool usual, std::vector<Property>& to) {
  if (value != usual) to.push_back({name, Property::Type::kFlag, value ? "true" : "false"});
}

void AddList(std::string_view name, std::span<const std::string> items, std::vector<Property>& to) {
  if (items.empty()) return;
  std::string json;
  for (const std::string& item : items) json += Cat(json.empty() ? '[' : ',', JsonString(item));
  to.push_back({name, Property::Type::kList, json + "]", items});
}

// Gathers which of `all` some node or link has.
class PropertyCensus {
 public:
  explicit PropertyCensus(std::vector<Property> all) : all_(std::move(all)), used_(all_.size()) {}

  // Returns whether the numbers are finite.
  bool Add(const std::vector<Property>& properties) {
    bool finite = true;
    size_t i = 0;
    for (const Property& property : properties) {
      while (all_[i].name != property.name) ++i;
      used_[i] = true;
      finite &= property.type != Property::Type::kNumber || IsDigit(property.text.back());
    }
    return finite;
  }

  std::vector<Property> Used() const {
    std::vector<Property> used;
    for (size_t i = 0; i < all_.size(); ++i) {
      if (used_[i]) used.push_back({all_[i].name, all_[i].type});
    }
    return used;
  }

 private:
  std::vector<Property> all_;
  std::vector<bool> used_;
};

}  // namespace

std::string Property::PlainText() const {
  if (type != Type::kList) return text;
  std::string plain;
  for (const std::string& item : items) {
    if (item.empty() || item.find_first_of(" ,;|[") != item.npos || !FitsCsv(item)) return text;
    plain += Cat(plain.empty() ? "" : " ", item);
  }
  return plain;
}

std::vector<Property> PropertiesOf(const Node& node) {
  std::vector<Property> properties;
  if (!node.label.empty()) properties.push_back({"label", Property::Type::kText, node.label});
  AddNumber("latitude", node.latitude, properties);
  AddNumber("longitude", node.longitude, properties);
  AddFlag("up", node.up, true, properties);
  if (node.transit_cost != 0) AddNumber("transit_cost", node.transit_cost, properties);
  AddFlag("drained", node.drained, false, properties);
  AddFlag("pseudonode", node.pseudonode, false, properties);
  return properties;
}

std::vector<Property> PropertiesOf(const Link& link) {
  std::vector<Property> properties;
  AddNumber("cost", link.cost, properties);
  AddNumber("reverse_cost", link.reverse_cost, properties);
  AddFlag("up", link.up, true, properties);
  AddNumber("delay", link.delay, properties);
  AddNumber("bandwidth", link.bandwidth, properties);
  AddList("tags", link.tags, properties);
  AddList("srlgs", link.srlgs, properties);
  return properties;
}

Contents::Contents(const GraphData& graph) {
  const Node full_node{.label = "x",
                       .latitude = 0,
                       .longitude = 0,
                       .up = false,
                       .transit_cost = 1,
                       .drained = true,
                       .pseudonode = true};
  const Link full_link{
      .reverse_cost = 0, .up = false, .delay = 0, .bandwidth = 0, .tags = {"x"}, .srlgs = {"x"}};
  PropertyCensus nodes(PropertiesOf(full_node));
  PropertyCensus links(PropertiesOf(full_link));
  for (size_t i = 0; i < graph.node_count(); ++i) finite &= nodes.Add(PropertiesOf(graph.node(i)));
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const Link link = graph.link(i);
    finite &= links.Add(PropertiesOf(link));
    if (link.directed) ++one_way_links;
    link_ids |= !link.id.empty();
  }
  node_properties = nodes.Used();
  link_properties = links.Used();
  all_one_way = one_way_links > 0 && one_way_links == graph.link_count();
}

}  // namespace pathkeeper::formats
