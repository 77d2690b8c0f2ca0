#include "pathkeeper/core/formats/read/graph_edits.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "pathkeeper/core/formats/read/graph_survey.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/model/fields.h"

namespace pathkeeper::formats {
namespace {

GraphData CopyNodes(const GraphData& graph) {
  GraphData copy;
  for (size_t i = 0; i < graph.node_count(); ++i) copy.AddNode(graph.node(i));
  return copy;
}

void CopyLink(const GraphData& from, size_t index, const Link& link, GraphData& to) {
  const GraphData::LinkCore core = from.link_core(index);
  to.AddLink(core.source, core.target, link);
}

// The haversine formula, on a sphere of the Earth's mean radius.
double KilometresBetween(const Node& a, const Node& b) {
  constexpr double kRadiusKm = 6371.0088;
  constexpr double kRadians = std::numbers::pi / 180;
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * kRadians / 2), 2);
  };
  const double h = haversine(*a.latitude - *b.latitude) +
                   std::cos(*a.latitude * kRadians) * std::cos(*b.latitude * kRadians) *
                       haversine(*a.longitude - *b.longitude);
  return 2 * kRadiusKm * std::asin(std::sqrt(std::clamp(h, 0.0, 1.0)));
}

// Pairs the one-way links that have no partner yet, in file order among equals.
void MatchOpposites(const GraphData& graph, bool same_cost, std::vector<LinkIndex>& partners) {
  using Group = std::tuple<NodeIndex, NodeIndex, bool, double>;
  std::vector<std::tuple<Group, bool, LinkIndex>> arcs;
  for (LinkIndex i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    if (!link.directed || link.source == link.target || partners[i] != kNoLink) continue;
    const auto [low, high] = std::minmax(link.source, link.target);
    arcs.emplace_back(Group(low, high, link.up, same_cost ? link.cost : 0), link.source == high, i);
  }
  std::sort(arcs.begin(), arcs.end());
  for (size_t begin = 0, end = 0; begin < arcs.size(); begin = end) {
    size_t middle = begin;
    for (; end < arcs.size() && std::get<0>(arcs[end]) == std::get<0>(arcs[begin]); ++end) {
      if (!std::get<1>(arcs[end])) ++middle;
    }
    for (size_t i = begin, j = middle; i < middle && j < end; ++i, ++j) {
      partners[std::get<2>(arcs[i])] = std::get<2>(arcs[j]);
      partners[std::get<2>(arcs[j])] = std::get<2>(arcs[i]);
    }
  }
}

void AddMissingNames(const std::vector<std::string>& from, std::vector<std::string>& to) {
  for (const std::string& name : from) {
    if (std::find(to.begin(), to.end(), name) == to.end()) to.push_back(name);
  }
}

template <typename F>
void JoinField(const Link& back, Link& link) {
  auto& ours = F::Of(link);
  const auto& theirs = F::Of(back);
  if constexpr (F::kSpec.type == FieldType::kNames) {
    AddMissingNames(theirs, ours);
  } else if (F::Stated(back) != nullptr) {
    constexpr WhenPaired kRule = F::kSpec.when_paired;
    if (F::Stated(link) == nullptr || (kRule == WhenPaired::kLesser && theirs < ours) ||
        (kRule == WhenPaired::kGreater && ours < theirs)) {
      ours = theirs;
    }
  }
}

// Returns whether the two agreed in everything that a two-way link has only one of.
bool JoinOpposite(const Link& back, Link& link) {
  link.directed = false;
  if (back.cost != link.cost) link.reverse_cost = back.cost;
  bool agreed = true;
  ForEachField<Link>([&]<typename F>(F) {
    if constexpr (!kIsLinkCost<F>) {
      agreed &= F::Of(link) == F::Of(back);
      JoinField<F>(back, link);
    }
  });
  return agreed;
}

}  // namespace

GraphData WithLinksEdited(const GraphData& graph, absl::FunctionRef<void(size_t, Link&)> edit) {
  GraphData copy = CopyNodes(graph);
  for (size_t i = 0; i < graph.link_count(); ++i) {
    Link link = graph.link(i);
    edit(i, link);
    CopyLink(graph, i, link, copy);
  }
  return copy;
}

GraphData WithoutCoordinates(const GraphData& graph) {
  GraphData copy = graph;
  for (size_t i = 0; i < graph.node_count(); ++i) {
    Node node = graph.node(i);
    node.latitude = node.longitude = std::nullopt;
    copy.AddNode(node);
  }
  return copy;
}

absl::Status SetCostsFromCoordinates(GraphData& graph) {
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    const Node source = graph.node(link.source);
    const Node target = graph.node(link.target);
    for (const Node* node : {&source, &target}) {
      if (node->latitude && node->longitude) continue;
      return Invalid("node ", Quote(node->id),
                     node->label.empty() ? "" : " (" + Quote(node->label) + ")",
                     " has no coordinates, which --cost km needs; add them, or use --cost hops");
    }
    graph.SetCost(i, std::round(1000 * KilometresBetween(source, target)) / 1000);
  }
  return absl::OkStatus();
}

void SetAllDirections(bool directed, GraphData& graph, std::vector<std::string>& notices) {
  if (!directed && HasOppositeLinks(graph)) {
    notices.emplace_back(
        "links listed in both orders become parallel two-way links; --pair "
        "instead of --undirected joins them");
  }
  size_t reverse_costs = 0;
  for (size_t i = 0; i < graph.link_count(); ++i) {
    graph.SetDirected(i, directed);
    if (directed && graph.link(i).reverse_cost) ++reverse_costs;
  }
  if (reverse_costs == 0) return;
  notices.push_back(Cat("--directed leaves out ", Count(reverse_costs, "reverse cost")));
  graph = WithLinksEdited(graph, [](size_t /*index*/, Link& link) { link.reverse_cost.reset(); });
}

GraphData WithOppositeLinksPaired(const GraphData& graph, std::vector<std::string>& notices) {
  std::vector<LinkIndex> partners(graph.link_count(), kNoLink);
  MatchOpposites(graph, /*same_cost=*/true, partners);
  MatchOpposites(graph, /*same_cost=*/false, partners);
  GraphData paired = CopyNodes(graph);
  size_t disagreements = 0;
  for (size_t i = 0; i < graph.link_count(); ++i) {
    if (partners[i] < i) continue;
    Link link = graph.link(i);
    if (partners[i] != kNoLink && !JoinOpposite(graph.link(partners[i]), link)) ++disagreements;
    CopyLink(graph, i, link, paired);
  }
  if (disagreements > 0) {
    notices.push_back(Cat("the directions of ", Count(disagreements, "paired link"),
                          " differ in more than cost; each keeps the longer delay, the lower "
                          "bandwidth and the tags and risk groups of both"));
  }
  return paired;
}

}  // namespace pathkeeper::formats
