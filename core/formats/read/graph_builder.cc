#include "pathkeeper/core/formats/read/graph_builder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/graph_edits.h"
#include "pathkeeper/core/formats/read/graph_survey.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

constexpr uint64_t kProgressStepBytes = uint64_t{1} << 18;

std::string DescribeEnds(std::string_view source, std::string_view target) {
  return Cat("the link from ", Quote(source), " to ", Quote(target));
}

absl::Status MissingCost(size_t line, std::string_view link, std::string_view name) {
  return Malformed(line, link, " has no ", Quote(name),
                   ", though other links do; give it one, or use --cost hops");
}

std::string DescribeDirections(const GraphData& data) {
  size_t one_way = 0;
  for (size_t i = 0; i < data.link_count(); ++i) one_way += data.link_core(i).directed ? 1U : 0U;
  if (one_way == 0) return "two-way";
  if (one_way == data.link_count()) return "one-way";
  return Cat(one_way, " one-way and ", data.link_count() - one_way, " two-way");
}

}  // namespace

GraphBuilder::GraphBuilder(const ReadOptions& options, uint64_t total_bytes)
    : options_(options), total_bytes_(total_bytes), records_(options.cost, graph_.notices) {}

void GraphBuilder::SetFormat(std::string_view name, std::string_view title) {
  graph_.format = name;
  title_ = title;
}

absl::Status GraphBuilder::AddNode(size_t line, std::span<const Attribute> attributes) {
  Node node;
  PK_RETURN_IF_ERROR(records_.ReadNode(line, attributes, node));
  const size_t position = data().node_count();
  if (position >= options_.limits.max_nodes) {
    return AtLine(line, OverLimit("the graph", options_.limits.max_nodes, "nodes"));
  }
  if (position == 0) nodes_have_ids_ = !node.id.empty();
  if (node.id.empty() == nodes_have_ids_) {
    return Malformed(line, nodes_have_ids_ ? "the node has no id" : "the nodes before have no id");
  }
  if (node.id.empty()) node.id = std::to_string(position);
  if (!nodes_have_ids_ && ParseWhole(node.label).value_or(position) != position &&
      !std::exchange(positions_noticed_, true)) {
    Notice(Cat("line ", line, ": links name nodes by position, so ", Quote(node.label), " is node ",
               position, "; to have them go by name, call that 'id'"));
  }
  if (data().AddNode(node) != position) {
    return Malformed(line, "a second node has the id ", Quote(node.id), "; give each its own");
  }
  nodes_listed_ = true;
  if (first_line_off_globe_ == 0 &&
      (std::abs(node.latitude.value_or(0)) > 90 || std::abs(node.longitude.value_or(0)) > 180)) {
    first_line_off_globe_ = line;
  }
  return absl::OkStatus();
}

absl::Status GraphBuilder::AddLink(size_t line, std::span<const Attribute> attributes) {
  if (data().link_count() >= options_.limits.max_links) {
    return AtLine(line, OverLimit("the graph", options_.limits.max_links, "links"));
  }
  Link link;
  LinkRecord record;
  PK_RETURN_IF_ERROR(records_.ReadLink(line, attributes, link, record));
  PK_ASSIGN_OR_RETURN(const NodeIndex source, FindEnd(line, record.source, "source"));
  PK_ASSIGN_OR_RETURN(const NodeIndex target, FindEnd(line, record.target, "target"));
  PK_RETURN_IF_ERROR(CheckCost(line, record));
  PK_RETURN_IF_ERROR(CheckId(line, link, record));
  if (link.directed && link.reverse_cost) {
    return Malformed(line, DescribeEnds(record.source, record.target),
                     " is one-way, so it cannot have a reverse cost");
  }
  data().AddLink(source, target, link);
  direction_stated_.push_back(record.direction_stated);
  return absl::OkStatus();
}

absl::StatusOr<NodeIndex> GraphBuilder::FindEnd(size_t line, std::string_view id,
                                                std::string_view role) {
  if (id.empty()) return Malformed(line, "the link has no ", role);
  if (!nodes_listed_) {
    const NodeIndex node = data().InternNode(id);
    if (node < options_.limits.max_nodes) return node;
    return AtLine(line, OverLimit("the graph", options_.limits.max_nodes, "nodes"));
  }
  if (const std::optional<NodeIndex> node = data().FindNode(id)) return *node;
  if (!nodes_have_ids_) {
    return Malformed(line, "the link's ", role, " ", Quote(id), " is not the position of a node, ",
                     "counted from 0; to name nodes otherwise, give each an 'id'");
  }
  NearMiss near_miss(id);
  for (size_t i = 0; i < data().node_count(); ++i) near_miss.Consider(data().node_id(i));
  return Malformed(line, "the link's ", role, " ", Quote(id), " is not the id of any listed node",
                   near_miss.Hint());
}

absl::Status GraphBuilder::CheckCost(size_t line, const LinkRecord& record) {
  if (data().link_count() == 0) {
    first_link_line_ = line;
    cost_name_ = record.cost_name;
    cost_rank_ = record.cost_rank;
  }
  if (!record.cost_name.empty() && (cost_name_.empty() || record.cost_rank < cost_rank_)) {
    const Link first = data().link(0);
    return MissingCost(first_link_line_, DescribeEnds(first.source, first.target),
                       record.cost_name);
  }
  if (!cost_name_.empty() && (record.cost_name.empty() || record.cost_rank > cost_rank_)) {
    return MissingCost(line, DescribeEnds(record.source, record.target), cost_name_);
  }
  return absl::OkStatus();
}

absl::Status GraphBuilder::CheckId(size_t line, const Link& link, const LinkRecord& record) {
  if (link.id.empty()) return absl::OkStatus();
  const size_t count = link_ids_.size();
  if (link_ids_.Intern(link.id) == count) return absl::OkStatus();
  // NetworkX, for one, numbers the links of each pair from zero.
  link_ids_repeat_ = true;
  if (record.id_may_repeat) return absl::OkStatus();
  return Malformed(line, "a second link has the id ", Quote(link.id), "; give each its own");
}

void GraphBuilder::ReportProgress(uint64_t bytes) {
  next_progress_ = bytes + kProgressStepBytes;
  if (options_.progress) options_.progress(std::min(bytes, total_bytes_), total_bytes_);
}

void GraphBuilder::SettleIds() {
  if (link_ids_repeat_) {
    Notice("the links' ids are not distinct, so they are left out");
    data() = WithLinksEdited(data(), [](size_t /*index*/, Link& link) { link.id.clear(); });
    return;
  }
  // The id that a link gets from its position must not be one that another link has.
  const auto clashes = [&](size_t i) {
    return data().link_id(i).empty() && link_ids_.Find(data().LinkName(i));
  };
  bool some_clash = false;
  for (size_t i = 0; link_ids_.size() > 0 && i < data().link_count(); ++i) some_clash |= clashes(i);
  if (!some_clash) return;
  size_t next = data().link_count();
  data() = WithLinksEdited(data(), [&](size_t i, Link& link) {
    if (!clashes(i)) return;
    do {
      link.id = Cat("l", next++);
    } while (link_ids_.Find(link.id));
  });
}

absl::Status GraphBuilder::SettleCosts() {
  const std::string& wanted = options_.cost;
  if (wanted == "km") {
    cost_description_ = "costs in km from coordinates";
    return SetCostsFromCoordinates(data());
  }
  if (!wanted.empty() && wanted != "hops" && cost_name_.empty() && data().link_count() > 0) {
    const std::string names = records_.LinkAttributeNames(/*only_unread=*/false);
    return Invalid("no link has an attribute ", Quote(wanted), "; --cost takes hops",
                   names.empty() ? " or km" : ", km or one of ", names);
  }
  bool all_zero = zero_is_no_cost_ && wanted.empty();
  for (size_t i = 0; all_zero && i < data().link_count(); ++i) {
    all_zero = data().link_core(i).cost == 0;
  }
  if (all_zero || wanted == "hops") {
    for (size_t i = 0; i < data().link_count(); ++i) data().SetCost(i, 1);
    cost_description_ =
        all_zero ? "each link costs 1 (all are 0 in the file)" : "each link costs 1";
  } else if (cost_description_.empty() || (zero_is_no_cost_ && cost_name_.empty())) {
    cost_description_ =
        cost_name_.empty() ? "each link costs 1" : "costs from " + Quote(cost_name_);
  }
  return absl::OkStatus();
}

std::string GraphBuilder::SettleDirections() {
  std::string reason;
  if (options_.directed) {
    SetAllDirections(*options_.directed, data(), graph_.notices);
  } else {
    const bool some_stated =
        std::count(direction_stated_.begin(), direction_stated_.end(), true) > 0;
    if (!default_directed_ && !some_stated && HasOppositeLinks(data())) {
      default_directed_ = true;
      reason = " (some pair is listed in both orders)";
    }
    for (size_t i = 0; default_directed_ == true && i < direction_stated_.size(); ++i) {
      if (!direction_stated_[i]) data().SetDirected(i, true);
    }
  }
  if (options_.pair) {
    data() = WithOppositeLinksPaired(data(), graph_.notices);
    reason = " (paired)";
  }
  return DescribeDirections(data()) + reason;
}

void GraphBuilder::NoticeUnread() {
  if (const std::string names = records_.UnreadNodeAttributeNames(); !names.empty()) {
    Notice("node attributes not read: " + names);
  }
  if (const std::string names = records_.LinkAttributeNames(/*only_unread=*/true); !names.empty()) {
    const bool wants_cost = cost_name_.empty() && options_.cost.empty();
    Notice(Cat("link attributes not read: ", names, wants_cost ? "; --cost can name one" : ""));
  }
}

absl::StatusOr<LoadedGraph> GraphBuilder::Finish() && {
  if (first_line_off_globe_ != 0) {
    Notice(Cat("line ", first_line_off_globe_,
               ": the coordinates are not degrees, so those of all nodes are left out"));
    data() = WithoutCoordinates(data());
  }
  SettleIds();
  PK_RETURN_IF_ERROR(SettleCosts());
  const std::string directions = SettleDirections();
  NoticeUnread();
  if (!nodes_listed_ && !direction_stated_.empty()) {
    if (const auto twins = FindLookAlikeNodes(data())) {
      Notice(Cat(Quote(twins->first), " and ", Quote(twins->second),
                 " are spelt differently, so they are two nodes"));
    }
  }
  graph_.summary = Cat(title_, ", ", Count(data().node_count(), "node"), ", ",
                       Count(data().link_count(), "link"), ", ", cost_description_, ", ",
                       directions, ", ", Count(CountComponents(data()), "component"));
  ReportProgress(total_bytes_);
  return std::move(graph_);
}

}  // namespace pathkeeper::formats
