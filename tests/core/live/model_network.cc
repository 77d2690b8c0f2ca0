#include "model_network.h"

#include <algorithm>
#include <cmath>

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

int64_t Hundredths(double number) { return std::llround(number * 100); }

bool Contains(const std::vector<std::string>& list, const std::string& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

template <typename Map>
const typename Map::mapped_type& RandomItem(const Map& map, Random& random) {
  return std::next(map.begin(), random.Below(map.size()))->second;
}

// Mostly small and whole, for many ties. The rare fractions change the graph's units.
double RandomCost(Random& random) {
  if (random.Chance(0.03))
    return static_cast<double>(random.Between(1, 3)) / (random.Chance(0.5) ? 10 : 100);
  return static_cast<double>(random.Between(0, 3));
}

Link RandomLink(const ModelNetwork& model, Random& random) {
  Link link{.id = (random.Chance(0.5) ? "l" : "x") + std::to_string(random.Below(8)),
            .source = model.RandomNode(random),
            .target = model.RandomNode(random),
            .cost = RandomCost(random),
            .directed = random.Chance(0.3),
            .up = random.Chance(0.9),
            .delay = RandomCost(random),
            .bandwidth = random.Chance(0.8) ? 100 : 10};
  if (!link.directed && random.Chance(0.3)) link.reverse_cost = RandomCost(random);
  if (random.Chance(0.2)) link.tags = {"red"};
  if (random.Chance(0.2)) link.srlgs = {"duct"};
  return link;
}

}  // namespace

void ModelNetwork::Apply(const Change& change) {
  if (const auto* node = std::get_if<PutNode>(&change)) nodes[node->node.id] = node->node;
  if (const auto* link = std::get_if<PutLink>(&change)) links[link->link.id] = link->link;
  if (const auto* remove = std::get_if<RemoveLink>(&change)) links.erase(remove->link.id);
  if (const auto* remove = std::get_if<RemoveNode>(&change)) {
    nodes.erase(remove->node);
    std::erase_if(links, [&](const auto& entry) {
      return entry.second.source == remove->node || entry.second.target == remove->node;
    });
  }
  if (const auto* patch = std::get_if<PatchNode>(&change)) {
    Node& node = nodes.at(patch->node);
    node.up = patch->up.value_or(node.up);
    node.drained = patch->drained.value_or(node.drained);
    node.pseudonode = patch->pseudonode.value_or(node.pseudonode);
    node.transit_cost = patch->transit_cost.value_or(node.transit_cost);
  }
  if (const auto* patch = std::get_if<PatchLink>(&change)) {
    Link& link = links.at(patch->link.id);
    link.up = patch->up.value_or(link.up);
    link.cost = patch->cost.value_or(link.cost);
    if (patch->delay) link.delay = patch->delay;
    link.tags = patch->tags.value_or(link.tags);
  }
}

Change ModelNetwork::RandomChange(Random& random) const {
  const uint32_t kind = random.Below(100);
  if (nodes.size() < 3 || kind < 8) {
    return PutNode{
        {.id = "n" + std::to_string(random.Below(7)), .pseudonode = random.Chance(0.15)}};
  }
  if (links.size() < 4 || kind < 35) return PutLink{RandomLink(*this, random)};
  if (kind < 37) return RemoveNode{RandomNode(random)};
  if (kind < 42) return RemoveLink{{RandomItem(links, random).id}};
  if (kind < 55) {
    PatchNode patch{RandomNode(random)};
    if (random.Chance(0.4)) patch.up = random.Chance(0.8);
    if (random.Chance(0.4)) patch.drained = random.Chance(0.3);
    if (random.Chance(0.2)) patch.pseudonode = random.Chance(0.3);
    if (random.Chance(0.3)) patch.transit_cost = RandomCost(random);
    return patch;
  }
  PatchLink patch{{RandomItem(links, random).id}};
  if (random.Chance(0.7)) patch.cost = RandomCost(random);
  if (random.Chance(0.3)) patch.up = random.Chance(0.7);
  if (random.Chance(0.2)) patch.delay = RandomCost(random);
  if (random.Chance(0.1)) patch.tags = std::vector<std::string>(random.Below(2), "red");
  return patch;
}

Batch ModelNetwork::RandomBatch(uint32_t most, Random& random) {
  Batch batch;
  for (uint32_t left = 1 + random.Below(most); left > 0; --left) {
    Apply(batch.changes.emplace_back(RandomChange(random)));
  }
  return batch;
}

std::string ModelNetwork::RandomNode(Random& random) const { return RandomItem(nodes, random).id; }

std::vector<ModelPath> ModelNetwork::Paths(const ViewSpec& view, const std::string& source,
                                           const std::string& target) const {
  std::vector<ModelPath> found;
  Extend(view, {.nodes = {source}}, target, found);
  std::sort(found.begin(), found.end());
  return found;
}

std::map<std::string, Route> ModelNetwork::Routes(const ViewSpec& view, const std::string& root,
                                                  bool reverse) const {
  std::map<std::string, Route> routes;
  for (const auto& [id, node] : nodes) {
    const std::vector<ModelPath> paths = reverse ? Paths(view, id, root) : Paths(view, root, id);
    if (paths.empty()) continue;
    std::set<NamedHop> hops;
    for (const ModelPath& path : paths) {
      if (path.hundredths != paths.front().hundredths) break;
      const auto router =
          std::find_if(path.nodes.begin() + 1, path.nodes.end(),
                       [&](const std::string& on) { return !nodes.at(on).pseudonode; });
      if (router != path.nodes.end()) hops.insert({*router, path.links.front()});
    }
    routes[id] = {.node = id,
                  .distance = static_cast<double>(paths.front().hundredths) / 100,
                  .next_hops = {hops.begin(), hops.end()}};
  }
  return routes;
}

void ModelNetwork::Extend(const ViewSpec& view, const ModelPath& path, const std::string& target,
                          std::vector<ModelPath>& found) const {
  const Node& at = nodes.at(path.nodes.back());
  if (at.id == target) return found.push_back(path);
  const bool in_transit = !path.links.empty();
  if (in_transit && at.drained) return;
  for (const auto& [id, link] : links) {
    const bool forward = link.source == at.id;
    if (!forward && (link.directed || link.target != at.id)) continue;
    const std::string& next = forward ? link.target : link.source;
    if (Contains(path.nodes, next) || !IsUsable(view.filter, link)) continue;
    ModelPath longer = path;
    longer.nodes.push_back(next);
    longer.links.push_back(id);
    if (view.metric == Metric::kCost) {
      longer.hundredths += Hundredths(forward ? link.cost : link.reverse_cost.value_or(link.cost));
      longer.hundredths += in_transit ? Hundredths(at.transit_cost) : 0;
    } else {
      longer.hundredths += Hundredths(view.metric == Metric::kDelay ? *link.delay : 1);
    }
    Extend(view, longer, target, found);
  }
}

bool ModelNetwork::IsUsable(const LinkFilter& filter, const Link& link) const {
  for (const std::string& end : {link.source, link.target}) {
    if (!nodes.at(end).up || Contains(filter.exclude_nodes, end)) return false;
  }
  for (const std::string& tag : filter.exclude_any) {
    if (Contains(link.tags, tag)) return false;
  }
  for (const std::string& srlg : filter.exclude_srlgs) {
    if (Contains(link.srlgs, srlg)) return false;
  }
  return link.up && !Contains(filter.exclude_links, link.id) &&
         link.bandwidth.value_or(0) >= filter.min_bandwidth.value_or(0);
}

ModelNetwork ModelOf(const Network& network) {
  ModelNetwork model;
  for (NodeIndex node = 0; node < network.node_slots(); ++node) {
    if (network.node_ids().Has(node)) model.Apply(PutNode{network.node(node)});
  }
  for (LinkIndex link = 0; link < network.link_slots(); ++link) {
    if (network.link_ids().Has(link)) model.Apply(PutLink{network.link(link)});
  }
  return model;
}

std::shared_ptr<LiveGraph> TestGraphs::Make(const std::vector<Link>& links,
                                            const std::vector<Node>& nodes) {
  NetworkBuilder builder(limits, /*create_missing_nodes=*/true);
  for (const Node& node : nodes) EXPECT_OK(builder.AddNode(node));
  for (const Link& link : links) EXPECT_OK(builder.AddLink(link));
  return std::make_shared<LiveGraph>(NewGraphStamp("g"), *builder.Finish(),
                                     Environment{limits, executor_, executor_});
}

absl::Status ApplyChanges(LiveGraph& graph, std::vector<Change> changes) {
  const Batch batch{std::move(changes)};
  return graph.Apply({&batch, 1}).batches.front().status;
}

std::map<std::string, Route> RoutesByNode(const RouteList& routes) {
  std::map<std::string, Route> by_node;
  for (size_t i = 0; i < routes.size(); ++i) {
    Route route = routes[i];
    std::sort(route.next_hops.begin(), route.next_hops.end());
    by_node[route.node] = route;
  }
  return by_node;
}

}  // namespace pathkeeper
