#ifndef PATHKEEPER_CORE_FORMATS_WRITE_PROPERTIES_H_
#define PATHKEEPER_CORE_FORMATS_WRITE_PROPERTIES_H_

// The fields of nodes and links as the writers see them.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

struct Property {
  enum class Type { kText, kNumber, kFlag, kList };

  std::string_view name;
  Type type = Type::kText;
  std::string text;  // For a list, a JSON array.
  std::span<const std::string> items;
  bool true_by_default = false;  // Of a flag.

  // The text, but a list as names between spaces if ReadList will take it back that way.
  std::string PlainText() const;
};

// The fields that are set, other than ids, ends and direction. They may refer to the argument.
std::vector<Property> PropertiesOf(const Node& node);
std::vector<Property> PropertiesOf(const Link& link);

// What a writer must know of a graph before it starts.
struct Contents {
  explicit Contents(const GraphData& graph);

  // Those that are used, without values, in the order of PropertiesOf.
  std::vector<Property> node_properties;
  std::vector<Property> link_properties;
  size_t one_way_links = 0;
  bool all_one_way = false;
  bool link_ids = false;
  bool finite = true;  // Every number is.
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_WRITE_PROPERTIES_H_
