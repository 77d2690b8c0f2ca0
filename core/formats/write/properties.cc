#include "pathkeeper/core/formats/write/properties.h"

#include <algorithm>
#include <type_traits>

#include "pathkeeper/core/formats/text/escape.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"
#include "pathkeeper/core/model/fields.h"

namespace pathkeeper::formats {
namespace {

// There is one of these for each type of value.

Property PropertyOf(std::string_view name, const std::string& text) {
  return {name, Property::Type::kText, text};
}

Property PropertyOf(std::string_view name, double number) {
  return {name, Property::Type::kNumber, FormatNumber(number)};
}

Property PropertyOf(std::string_view name, bool flag) {
  return {name, Property::Type::kFlag, flag ? "true" : "false"};
}

Property PropertyOf(std::string_view name, const std::vector<std::string>& items) {
  std::string json;
  for (const std::string& item : items) json += Cat(json.empty() ? '[' : ',', JsonString(item));
  return {name, Property::Type::kList, json + "]", items};
}

template <typename Item>
std::vector<Property> StatedProperties(const Item& item) {
  std::vector<Property> properties;
  ForEachField<Item>([&]<typename F>(F) {
    if (const auto* value = F::Stated(item))
      properties.push_back(PropertyOf(F::kSpec.name, *value));
  });
  return properties;
}

// Without values.
template <typename Item>
std::vector<Property> AllProperties() {
  std::vector<Property> all;
  ForEachField<Item>([&]<typename F>(F) {
    all.push_back({F::kSpec.name, PropertyOf(F::kSpec.name, typename F::Value()).type});
    if constexpr (std::is_same_v<typename F::Member, bool>)
      all.back().true_by_default = F::Default();
  });
  return all;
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
      if (used_[i]) used.push_back(all_[i]);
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

std::vector<Property> PropertiesOf(const Node& node) { return StatedProperties(node); }
std::vector<Property> PropertiesOf(const Link& link) { return StatedProperties(link); }

Contents::Contents(const GraphData& graph) {
  PropertyCensus nodes(AllProperties<Node>());
  PropertyCensus links(AllProperties<Link>());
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
