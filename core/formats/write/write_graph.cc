#include "pathkeeper/core/formats/write/write_graph.h"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"

#include "pathkeeper/core/formats/text/escape.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"
#include "pathkeeper/core/formats/write/properties.h"

namespace pathkeeper {
namespace formats {
namespace {

// One graph on its way out, with the notices of what is lost.
class GraphWriter {
 public:
  GraphWriter(const GraphData& graph, std::ostream& out)
      : graph_(graph), contents_(graph), out_(out) {}

  bool finite() const { return contents_.finite; }

  std::vector<std::string> TakeNotices() {
    if (!misfit_.empty()) {
      notices_.push_back(Cat("characters that the format cannot hold are spelt out as \\xNN, ",
                             "first in ", Quote(misfit_)));
    }
    return std::move(notices_);
  }

  void Json() {
    out_ << "{\n  \"directed\": " << Truth(contents_.all_one_way) << ",\n  \"nodes\": [";
    for (size_t i = 0; i < graph_.node_count(); ++i) {
      const Node node = graph_.node(i);
      out_ << Cat(i == 0 ? "\n" : ",\n", "    {\"id\":", JsonString(node.id),
                  JsonMembers(PropertiesOf(node)), "}");
    }
    out_ << "\n  ],\n  \"links\": [";
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      const Link link = graph_.link(i);
      out_ << Cat(i == 0 ? "\n" : ",\n", "    {",
                  link.id.empty() ? "" : Cat("\"id\":", JsonString(link.id), ","),
                  "\"source\":", JsonString(link.source), ",\"target\":", JsonString(link.target),
                  JsonMembers(PropertiesOf(link)),
                  link.directed != contents_.all_one_way ? ",\"directed\":true}" : "}");
    }
    out_ << "\n  ]\n}\n";
  }

  void Graphml() {
    out_ << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    GraphmlKeys("node", contents_.node_properties);
    GraphmlKeys("edge", contents_.link_properties);
    out_ << "  <graph edgedefault=\"" << (contents_.all_one_way ? "" : "un") << "directed\">\n";
    for (size_t i = 0; i < graph_.node_count(); ++i) {
      const Node node = graph_.node(i);
      out_ << Cat("    <node id=\"", Xml(node.id), '"');
      GraphmlData("node", PropertiesOf(node));
    }
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      const Link link = graph_.link(i);
      out_ << Cat("    <edge", link.id.empty() ? "" : Cat(" id=\"", Xml(link.id), '"'),
                  " source=\"", Xml(link.source), "\" target=\"", Xml(link.target), '"',
                  link.directed != contents_.all_one_way ? " directed=\"true\"" : "");
      GraphmlData("edge", PropertiesOf(link));
    }
    out_ << "  </graph>\n</graphml>\n";
  }

  void Csv() {
    out_ << (contents_.link_ids ? "id," : "") << "source,target";
    for (const Property& column : contents_.link_properties) out_ << ',' << column.name;
    out_ << ",directed\n";
    std::vector<bool> linked(graph_.node_count());
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      const Link link = graph_.link(i);
      linked[graph_.link_core(i).source] = linked[graph_.link_core(i).target] = true;
      std::string row = Cat(contents_.link_ids ? Cell(link.id) + "," : "", Cell(link.source), ",",
                            Cell(link.target));
      const std::vector<Property> properties = PropertiesOf(link);
      auto next = properties.begin();
      for (const Property& column : contents_.link_properties) {
        row += ',';
        if (next == properties.end() || next->name != column.name) continue;
        const bool is_text =
            column.type == Property::Type::kText || column.type == Property::Type::kList;
        row += is_text ? Cell(next->PlainText()) : next->text;
        ++next;
      }
      out_ << row << ',' << Truth(link.directed) << '\n';
    }
    Lost("CSV", "node", contents_.node_properties);
    if (const auto alone = std::count(linked.begin(), linked.end(), false); alone > 0) {
      notices_.push_back("CSV cannot hold " + Count(static_cast<size_t>(alone), "node") +
                         " without links");
    }
  }

  void Dimacs() {
    size_t arcs = 0;
    size_t closed = 0;
    bool whole = true;
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      if (IsOpen(i)) arcs += graph_.link_core(i).directed ? 1U : 2U;
      if (!IsOpen(i)) ++closed;
    }
    out_ << Cat("p sp ", graph_.node_count(), " ", arcs, "\n");
    const auto write_arc = [&](NodeIndex from, NodeIndex to, double cost) {
      out_ << Cat("a ", from + 1, " ", to + 1, " ", FormatNumber(cost), "\n");
      whole &= cost == std::floor(cost);
    };
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      if (!IsOpen(i)) continue;
      const GraphData::LinkCore link = graph_.link_core(i);
      write_arc(link.source, link.target, link.cost);
      if (link.directed) continue;
      write_arc(link.target, link.source, graph_.link(i).reverse_cost.value_or(link.cost));
    }
    NoticeDimacsLosses(closed, whole);
  }

  void Dot() {
    const bool arrows = contents_.one_way_links > 0;
    out_ << (arrows ? "digraph" : "graph") << " {\n";
    for (size_t i = 0; i < graph_.node_count(); ++i) {
      const Node node = graph_.node(i);
      std::string attributes = DotAttributes(PropertiesOf(node));
      if (!node.up) attributes += ", style=dashed";
      out_ << Cat("  ", DotName(node.id),
                  attributes.empty() ? "" : " [" + attributes.substr(2) + "]", ";\n");
    }
    for (size_t i = 0; i < graph_.link_count(); ++i) {
      const Link link = graph_.link(i);
      out_ << Cat("  ", DotName(link.source), arrows ? " -> " : " -- ", DotName(link.target),
                  " [label=\"", FormatNumber(link.cost),
                  link.reverse_cost ? " / " + FormatNumber(*link.reverse_cost) : "", '"',
                  link.id.empty() ? "" : ", id=" + DotName(link.id),
                  DotAttributes(PropertiesOf(link)), arrows && !link.directed ? ", dir=none" : "",
                  link.up ? "" : ", style=dashed", "];\n");
    }
    out_ << "}\n";
    notices_.emplace_back("DOT is for Graphviz and cannot be loaded again");
  }

 private:
  static const char* Truth(bool value) { return value ? "true" : "false"; }

  std::string_view Checked(std::string_view text, bool fits) {
    if (!fits && misfit_.empty()) misfit_ = text;
    return text;
  }
  std::string Xml(std::string_view text) { return XmlText(Checked(text, FitsXml(text))); }
  std::string Cell(std::string_view text) { return CsvCell(Checked(text, FitsCsv(text))); }
  std::string DotName(std::string_view text) {
    return DotString(Checked(text, Spelt(text) == text));
  }

  static std::string JsonMembers(const std::vector<Property>& properties) {
    std::string members;
    for (const Property& property : properties) {
      members +=
          Cat(",\"", property.name, "\":",
              property.type == Property::Type::kText ? JsonString(property.text) : property.text);
    }
    return members;
  }

  void GraphmlKeys(std::string_view domain, const std::vector<Property>& properties) {
    for (const Property& property : properties) {
      const char* type = property.type == Property::Type::kNumber ? "double"
                         : property.type == Property::Type::kFlag ? "boolean"
                                                                  : "string";
      out_ << Cat("  <key id=\"", domain, "_", property.name, "\" for=\"", domain,
                  "\" attr.name=\"", property.name, "\" attr.type=\"", type, '"',
                  property.true_by_default ? "><default>true</default></key>\n" : "/>\n");
    }
  }

  // Ends the open tag too.
  void GraphmlData(std::string_view domain, const std::vector<Property>& properties) {
    out_ << (properties.empty() ? "/>\n" : ">\n");
    for (const Property& property : properties) {
      out_ << Cat("      <data key=\"", domain, "_", property.name, "\">",
                  Xml(property.PlainText()), "</data>\n");
    }
    if (!properties.empty()) out_ << "    </" << domain << ">\n";
  }

  std::string DotAttributes(const std::vector<Property>& properties) {
    std::string attributes;
    for (const Property& property : properties) {
      attributes += Cat(", ", property.name, "=", DotName(property.PlainText()));
    }
    return attributes;
  }

  bool IsOpen(size_t index) const {
    const GraphData::LinkCore link = graph_.link_core(index);
    return link.up && (contents_.node_properties.empty() ||
                       (graph_.node(link.source).up && graph_.node(link.target).up));
  }

  void Lost(std::string_view format, std::string_view owner, const std::vector<Property>& lost) {
    std::string names;
    for (const Property& property : lost) names += Cat(names.empty() ? "" : ", ", property.name);
    if (!names.empty()) notices_.push_back(Cat(format, " cannot hold a ", owner, "'s ", names));
  }

  void NoticeDimacsLosses(size_t closed, bool whole) {
    for (size_t i = 0; i < graph_.node_count(); ++i) {
      if (graph_.node_id(i) == std::to_string(i + 1)) continue;
      notices_.emplace_back("DIMACS cannot hold node ids; the nodes are numbered from 1, in order");
      break;
    }
    Lost("DIMACS", "node", contents_.node_properties);
    std::vector<Property> lost = contents_.link_properties;
    std::erase_if(
        lost, [](const Property& p) { return IsOneOf(p.name, {"cost", "reverse_cost", "up"}); });
    if (contents_.link_ids) lost.insert(lost.begin(), {"id"});
    Lost("DIMACS", "link", lost);
    if (contents_.one_way_links < graph_.link_count()) {
      notices_.emplace_back("DIMACS has no two-way links; each becomes two arcs");
    }
    if (closed > 0) {
      notices_.push_back("DIMACS cannot mark what is down, so it leaves out " +
                         Count(closed, "link"));
    }
    if (!whole)
      notices_.emplace_back("some costs are fractions, which other DIMACS readers may refuse");
  }

  const GraphData& graph_;
  Contents contents_;
  std::ostream& out_;
  std::vector<std::string> notices_;
  std::string misfit_;  // The first name that could not be written exactly.
};

struct WriteFormat {
  std::string_view name;
  std::string_view extension;
  std::string_view other_extension;
  void (GraphWriter::*write)();
};

constexpr WriteFormat kWriteFormats[] = {
    {"json", ".json", ".json", &GraphWriter::Json},
    {"graphml", ".graphml", ".xml", &GraphWriter::Graphml},
    {"csv", ".csv", ".csv", &GraphWriter::Csv},
    {"dimacs", ".gr", ".dimacs", &GraphWriter::Dimacs},
    {"dot", ".dot", ".gv", &GraphWriter::Dot},
};

}  // namespace
}  // namespace formats

absl::StatusOr<std::vector<std::string>> WriteGraph(const GraphData& graph, std::string_view format,
                                                    std::ostream& out) {
  for (const formats::WriteFormat& known : formats::kWriteFormats) {
    if (known.name != format) continue;
    formats::GraphWriter writer(graph, out);
    if (!writer.finite()) return formats::Invalid("the graph has a number that is not finite");
    (writer.*known.write)();
    if (!out.flush()) return absl::DataLossError("the graph could not be written in full");
    return writer.TakeNotices();
  }
  return formats::Invalid("unknown format ", Quote(format), "; --format takes ",
                          absl::StrJoin(WriteFormatNames(), ", "));
}

std::vector<std::string> WriteFormatNames() {
  std::vector<std::string> names;
  for (const formats::WriteFormat& format : formats::kWriteFormats) names.emplace_back(format.name);
  return names;
}

std::string WriteFormatForPath(std::string_view path) {
  const std::string lower = absl::AsciiStrToLower(std::string(path));
  for (const formats::WriteFormat& format : formats::kWriteFormats) {
    if (lower.ends_with(format.extension) || lower.ends_with(format.other_extension)) {
      return std::string(format.name);
    }
  }
  return "";
}

}  // namespace pathkeeper
