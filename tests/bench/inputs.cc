#include "pathkeeper/tests/bench/inputs.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>

#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/tests/support/data_files.h"

namespace pathkeeper::bench {
namespace {

constexpr uint64_t kLarge = 262'144;
constexpr uint64_t kMedium = 65'536;
constexpr int64_t kBillion = 1'000'000'000;

struct Recipe {
  std::string_view name;
  std::string_view family;  // Empty for a real network.
  GenerateOptions options;
  std::string_view file;
  bool two_way = false;  // Makes each link of the file so.
};

constexpr auto kRecipes = std::to_array<Recipe>({
    {.name = "ny", .file = "dimacs/USA-road-d.NY.gr.gz"},
    {.name = "rome", .file = "dimacs/rome99.gr"},
    {.name = "rome-two-way", .file = "dimacs/rome99.gr", .two_way = true},
    {.name = "as1239", .file = "rocketfuel/1239/weights.intra"},
    {.name = "caida", .file = "caida/caida-as-rel.txt"},
    {.name = "rf1239", .file = "repetita/rf1239_real_hard.graph"},
    {"sprand", "sprand", {.nodes = kLarge}},
    {"sprand-10x", "sprand", {.nodes = 10 * kLarge}},
    {"spgrid-wide", "spgrid-wide", {.nodes = kLarge + 1}},
    {"spgrid-long", "spgrid-long", {.nodes = kLarge + 1}},
    {"grid", "grid", {.nodes = kLarge}},
    {"fat-tree", "fat-tree", {.nodes = 9'472}},  // Of switches with 32 ports.
    {"dense", "sprand", {.nodes = 2'048, .density = 0.25}},
    {"complete", "pisaruk", {.nodes = 1'024, .density = 1}},
    {"spbad", "spbad", {.nodes = 2'048}},
    {"spread", "sprand", {.nodes = kLarge, .max_cost = kBillion}},
    {"spread-log", "sprand", {.nodes = kLarge, .max_cost = kBillion, .log_uniform = true}},
    {"spread-grid", "grid", {.nodes = kLarge, .max_cost = kBillion, .log_uniform = true}},
    {"sprand-64k", "sprand", {.nodes = kMedium}},
    {"spgrid-wide-64k", "spgrid-wide", {.nodes = kMedium + 1}},
    {"spgrid-long-64k", "spgrid-long", {.nodes = kMedium + 1}},
    {"small-random", "pisaruk", {.nodes = 400, .density = 0.015}},
    {"sprand-1500", "sprand", {.nodes = 1'500, .density = 0.01}},
    {"sprand-2k", "sprand", {.nodes = 2'048}},
    {"sprand-1k", "sprand", {.nodes = 1'024}},
    {"dense-1k", "sprand", {.nodes = 1'024, .density = 0.25}},
});

const Limits& DefaultLimits() {
  static const Limits limits;
  return limits;
}

Executor& ThisThread() {
  static Executor executor;
  return executor;
}

template <typename DistanceOf>
int64_t Fold(size_t node_count, Weight unreached, DistanceOf distance_of) {
  uint64_t sum = 0;
  for (NodeIndex node = 0; node < node_count; ++node) {
    const Weight distance = distance_of(node);
    sum = 31 * sum + static_cast<uint64_t>(distance == unreached ? -1 : distance);
  }
  return static_cast<int64_t>(sum);
}

// Each node gets a random height, and each link also costs what it climbs. That makes many costs
// negative, and no cycle.
GraphData WithNegativeCosts(GraphData data) {
  double largest = 1;
  for (size_t i = 0; i < data.link_count(); ++i)
    largest = std::max(largest, data.link_core(i).cost);
  std::mt19937_64 random(data.node_count());
  std::vector<double> heights(data.node_count());
  for (double& height : heights)
    height = static_cast<double>(random() % static_cast<uint64_t>(largest));
  for (size_t i = 0; i < data.link_count(); ++i) {
    const GraphData::LinkCore link = data.link_core(i);
    Require(link.directed, "only one-way links are made negative");
    data.SetCost(i, link.cost + heights[link.target] - heights[link.source]);
  }
  return data;
}

}  // namespace

GraphData NamedGraph(std::string_view name) {
  if (constexpr std::string_view kSuffix = "-negative"; name.ends_with(kSuffix)) {
    return WithNegativeCosts(NamedGraph(name.substr(0, name.size() - kSuffix.size())));
  }
  const auto recipe = std::ranges::find(kRecipes, name, &Recipe::name);
  Require(recipe != kRecipes.end(), "there is a graph called " + std::string(name));
  if (!recipe->family.empty()) return Must(GenerateGraph(recipe->family, recipe->options));
  GraphData data = Must(ReadGraphFile(RealFile(recipe->file))).data;
  for (size_t i = 0; recipe->two_way && i < data.link_count(); ++i) data.SetDirected(i, false);
  return data;
}

std::string RealFile(std::string_view name) {
  const std::filesystem::path path = RealNetworkFile(name);
  if (!exists(path)) throw std::runtime_error("skipped: needs " + std::string(name));
  return path;
}

Network BuildNetwork(const GraphData& data) {
  NetworkBuilder builder(DefaultLimits());
  Must(builder.AddAll(data));
  return Must(builder.Finish());
}

std::shared_ptr<LiveGraph> GoLive(const GraphData& data) { return GoLive(data, ThisThread()); }

std::shared_ptr<LiveGraph> GoLive(const GraphData& data, Executor& repairs) {
  return std::make_shared<LiveGraph>(NewGraphStamp("g"), BuildNetwork(data),
                                     Environment{DefaultLimits(), repairs, ThisThread()});
}

RoundResult Apply(LiveGraph& graph, const Batch& batch) {
  RoundResult round = graph.Apply({&batch, 1});
  Must(round.batches.front().status);
  return round;
}

peers::ArcList ListArcs(const GraphView& graph, const GraphView* delays) {
  peers::ArcList list{graph.node_count()};
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open()) continue;
      list.arcs.push_back(
          {node, arc.neighbor, arc.weight, delays == nullptr ? 0 : delays->weight(arc.id)});
    }
  }
  return list;
}

std::vector<NodeIndex> RandomNodes(size_t node_count, size_t count) {
  std::vector<NodeIndex> nodes;
  for (const NodePair pair : RandomPairs(node_count, count)) nodes.push_back(pair.source);
  return nodes;
}

std::vector<NodePair> RandomPairs(size_t node_count, size_t count) {
  std::mt19937_64 random(2);
  std::vector<NodePair> pairs(count);
  for (auto& [source, target] : pairs) {
    source = static_cast<NodeIndex>(random() % node_count);
    target = static_cast<NodeIndex>((source + 1 + random() % (node_count - 1)) % node_count);
  }
  return pairs;
}

CostDrift::CostDrift(const GraphData& data) : data_(data), order_(data.link_count()) {
  std::iota(order_.begin(), order_.end(), 0);
  for (size_t i = 0; i < data.link_count(); ++i) {
    const double cost = costs_.emplace_back(data.link_core(i).cost);
    if (cost != std::round(cost)) unit_ = 0.1;
  }
}

Batch CostDrift::Next(size_t changes) {
  Batch batch;
  for (size_t i = 0; i < changes; ++i) {
    std::swap(order_[i], order_[i + random_() % (order_.size() - i)]);
    const double factor = std::exp2(std::uniform_real_distribution(-1.0, 1.0)(random_));
    double& cost = costs_[order_[i]];
    cost = std::max(1.0, std::round(cost * factor / unit_)) / (1 / unit_);
    batch.changes.emplace_back(PatchLink{.link = {data_.LinkName(order_[i])}, .cost = cost});
  }
  return batch;
}

int64_t Fingerprint(const ShortestPathTree& tree) {
  return Fold(tree.distance.size(), kInfinity, [&](NodeIndex node) { return tree.distance[node]; });
}

int64_t Fingerprint(const peers::Dijkstra& peer, size_t node_count) {
  return Fold(node_count, peers::kUnreached, [&](NodeIndex node) { return peer.distance(node); });
}

void EnterPeerTrees(Race& race, const GraphView& graph, const std::vector<NodeIndex>& roots) {
  const peers::ArcList arcs = ListArcs(graph);
  const auto enter = [&](const char* name, std::shared_ptr<peers::Dijkstra> peer) {
    race.Enter(name, [peer, roots, node_count = arcs.node_count](Lap& lap) {
      for (const NodeIndex root : roots) {
        lap.Time([&] { peer->GrowTree(root); });
        lap.Answer("distances", Fingerprint(*peer, node_count));
      }
    });
  };
  enter("boost", peers::NewBoostDijkstra(arcs));
  enter("lemon", peers::NewLemonDijkstra(arcs));
}

}  // namespace pathkeeper::bench
