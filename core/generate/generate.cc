// SPRAND, SPGRID and SPBAD follow chapter 7 of Shigueo Isotani's dissertation on shortest-path
// algorithms, and "pisaruk" section 6.3 of Fábio Pisaruk's on k shortest paths.

#include "pathkeeper/core/generate/generate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/numeric/int128.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper {
namespace formats {
namespace {

constexpr int64_t kLargestGeneratedCost = 1'000'000'000'000;
constexpr uint64_t kSpgridSide = 16;

class Generator {
 public:
  Generator(const GenerateOptions& options, int64_t min_cost, int64_t max_cost)
      : options_(options), min_cost_(min_cost), max_cost_(max_cost), random_(options.seed) {
    for (int64_t power = 10; options.log_uniform && power < max_cost; power *= 10) {
      if (power > min_cost) cost_bounds_.push_back(power);
    }
    cost_bounds_.push_back(max_cost + 1);
  }

  GraphData TakeGraph() { return std::move(graph_); }

  // A cycle of unit arcs through every node, and then random arcs.
  absl::Status Sprand() {
    const uint64_t n = options_.nodes;
    const uint64_t m = WantedLinks(n * (n - 1), 4 * n);
    PK_RETURN_IF_ERROR(RequireCycle(m));
    PK_RETURN_IF_ERROR(StartNumbered(n, m));
    for (uint64_t i = 0; i < n; ++i) {
      Add(i, (i + 1) % n, std::clamp<int64_t>(1, min_cost_, max_cost_), true);
    }
    while (graph_.link_count() < m) {
      const uint64_t from = Below(n);
      const uint64_t to = OtherThan(from);
      Add(from, to, Cost(), true);
    }
    return absl::OkStatus();
  }

  absl::Status SpgridWide() { return Spgrid(kSpgridSide, (options_.nodes - 1) / kSpgridSide); }
  absl::Status SpgridLong() { return Spgrid((options_.nodes - 1) / kSpgridSide, kSpgridSide); }

  // A cycle of unit arcs, which Dijkstra's algorithm follows. Every other arc that leads forward
  // offers a distance below all offered before, so each is a decrease-key that crosses the heap.
  absl::Status Spbad() {
    const uint64_t n = options_.nodes;
    const uint64_t m = WantedLinks(n * (n - 1), std::max(n, n * n / 4));
    PK_RETURN_IF_ERROR(RequireCycle(m));
    const uint64_t degree = m / n;
    if (degree >= n) return Invalid("spbad has at most ", n - 1, " arcs for each of ", n, " nodes");
    PK_RETURN_IF_ERROR(StartNumbered(n, n * degree));
    uint64_t offer = n * degree + 1;  // Falls by one for each arc, and stays above n.
    for (uint64_t i = 0; i < n; ++i) {
      Add(i, (i + 1) % n, 1, true);
      for (uint64_t step = 2; step <= degree; ++step) {
        Add(i, (i + step) % n, static_cast<int64_t>(offer-- - i), true);
      }
    }
    return absl::OkStatus();
  }

  // A two-way cycle through every node, and then random links between nodes that have none.
  absl::Status Pisaruk() {
    const uint64_t n = options_.nodes;
    const uint64_t pairs = n * (n - 1) / 2;
    const uint64_t m = WantedLinks(pairs, std::max(n, pairs / 10));
    PK_RETURN_IF_ERROR(RequireCycle(m));
    if (m > pairs) return Invalid(n, " nodes have room for only ", Count(pairs, "link"));
    PK_RETURN_IF_ERROR(StartNumbered(n, m));
    absl::flat_hash_set<uint64_t> joined;
    for (uint64_t i = 0; graph_.link_count() < m; ++i) {
      const uint64_t a = i < n ? i : Below(n);
      const uint64_t b = i < n ? (i + 1) % n : OtherThan(a);
      if (joined.insert(std::min(a, b) * n + std::max(a, b)).second) Add(a, b, Cost(), false);
    }
    return absl::OkStatus();
  }

  absl::Status Grid() {
    const auto side = static_cast<uint64_t>(std::sqrt(static_cast<double>(options_.nodes)));
    PK_RETURN_IF_ERROR(StartNumbered(side * side, 2 * side * (side - 1)));
    for (uint64_t i = 0; i < side * side; ++i) {
      if (i % side + 1 < side) Add(i, i + 1, Cost(), false);
      if (i / side + 1 < side) Add(i, i + side, Cost(), false);
    }
    return absl::OkStatus();
  }

  // k pods of k/2 edge and k/2 aggregation switches, (k/2)^2 core switches, and k/2 hosts on each
  // edge switch.
  absl::Status FatTree() {
    const auto size = [](uint64_t half) { return 2 * half * half * half + 5 * half * half; };
    uint64_t half = 1;
    while (size(half + 1) <= options_.nodes) ++half;
    const uint64_t switches = 2 * half * half;  // In each of the two lower layers.
    const uint64_t hosts = switches * half;
    PK_RETURN_IF_ERROR(Reserve(3 * hosts));
    for (uint64_t i = 0; i < hosts; ++i) {
      graph_.InternNode(Cat("host", i / half / half, "-", i / half % half, "-", i % half));
    }
    for (const char* layer : {"edge", "agg"}) {
      for (uint64_t i = 0; i < switches; ++i)
        graph_.InternNode(Cat(layer, i / half, "-", i % half));
    }
    for (uint64_t i = 0; i < half * half; ++i) graph_.InternNode(Cat("core", i));
    const uint64_t first_aggregation = hosts + switches;
    for (uint64_t i = 0; i < switches; ++i) {
      for (uint64_t port = 0; port < half; ++port) {
        Add(i * half + port, hosts + i, Cost(), false);
        Add(hosts + i, first_aggregation + i / half * half + port, Cost(), false);
        Add(first_aggregation + i, first_aggregation + switches + i % half * half + port, Cost(),
            false);
      }
    }
    return absl::OkStatus();
  }

 private:
  // Layers of `height` nodes. Each is a double ring and has links straight on to the next, and the
  // source has a link to every node of the first. Links are two-way, which gives the six arcs for
  // each node that Isotani reports.
  absl::Status Spgrid(uint64_t layers, uint64_t height) {
    PK_RETURN_IF_ERROR(StartNumbered(layers * height + 1, 3 * layers * height));
    const auto node = [&](uint64_t x, uint64_t y) { return 1 + x * height + y % height; };
    for (uint64_t x = 0; x < layers; ++x) {
      for (uint64_t y = 0; y < height; ++y) {
        Add(x == 0 ? 0 : node(x - 1, y), node(x, y), Cost(), false);
        Add(node(x, y), node(x, y + 1), Cost(), false);
        Add(node(x, y + 1), node(x, y), Cost(), false);
      }
    }
    return absl::OkStatus();
  }

  uint64_t WantedLinks(uint64_t pairs, uint64_t usual) const {
    if (!options_.arcs_per_node && !options_.density) return usual;
    const double links = options_.density
                             ? *options_.density * static_cast<double>(pairs)
                             : *options_.arcs_per_node * static_cast<double>(options_.nodes);
    return static_cast<uint64_t>(std::min(std::round(links), 1e18));
  }

  absl::Status RequireCycle(uint64_t links) const {
    if (links >= options_.nodes) return absl::OkStatus();
    return Invalid("a cycle through ", options_.nodes, " nodes needs more than ",
                   Count(links, "link"), "; raise the density or the arcs for each node");
  }

  absl::Status Reserve(uint64_t links) {
    if (const uint64_t limit = ReadLimits().max_links; links > limit) {
      return OverLimit(Cat("a graph of ", links, " links"), limit, "links");
    }
    graph_.ReserveLinks(links);
    return absl::OkStatus();
  }

  // Nodes are named as DIMACS numbers them.
  absl::Status StartNumbered(uint64_t nodes, uint64_t links) {
    PK_RETURN_IF_ERROR(Reserve(links));
    graph_.ReserveNodes(nodes);
    for (uint64_t i = 1; i <= nodes; ++i) graph_.InternNode(std::to_string(i));
    return absl::OkStatus();
  }

  void Add(uint64_t from, uint64_t to, int64_t cost, bool directed) {
    graph_.AddLink(static_cast<NodeIndex>(from), static_cast<NodeIndex>(to),
                   static_cast<double>(cost), directed);
  }

  // The standard fixes the engine's output but not that of its distributions.
  uint64_t Below(uint64_t bound) { return absl::Uint128High64(absl::uint128(random_()) * bound); }

  uint64_t OtherThan(uint64_t node) {
    return (node + 1 + Below(options_.nodes - 1)) % options_.nodes;
  }

  int64_t Cost() {
    const uint64_t range = cost_bounds_.size() == 1 ? 0 : Below(cost_bounds_.size());
    const int64_t low = range == 0 ? min_cost_ : cost_bounds_[range - 1];
    return low + static_cast<int64_t>(Below(static_cast<uint64_t>(cost_bounds_[range] - low)));
  }

  const GenerateOptions& options_;
  int64_t min_cost_;
  int64_t max_cost_;
  std::vector<int64_t> cost_bounds_;  // Where each of the equally likely ranges of cost ends.
  std::mt19937_64 random_;
  GraphData graph_;
};

struct Recipe {
  GraphFamily family;
  absl::Status (Generator::*generate)();
  uint64_t min_nodes;
  bool takes_density;
  int64_t max_cost;  // By default. 0 if the costs cannot be chosen.
};

constexpr std::array<Recipe, 7> kRecipes = {{
    {{"sprand", "a one-way cycle and random arcs, 4 for each node"},
     &Generator::Sprand,
     2,
     true,
     10'000},
    {{"spgrid-wide", "a source and 16 layers, each a long ring"},
     &Generator::SpgridWide,
     3 * kSpgridSide + 1,
     false,
     10'000},
    {{"spgrid-long", "a source and many layers, each a ring of 16"},
     &Generator::SpgridLong,
     kSpgridSide + 1,
     false,
     10'000},
    {{"spbad", "dense, with costs that make a heap work hardest"}, &Generator::Spbad, 2, true, 0},
    {{"pisaruk", "a two-way cycle and random links, at density 0.1"},
     &Generator::Pisaruk,
     3,
     true,
     10'000},
    {{"grid", "a square of two-way links"}, &Generator::Grid, 1, false, 10'000},
    {{"fat-tree", "a data centre of hosts and three layers of switches"},
     &Generator::FatTree,
     7,
     false,
     1},
}};

absl::Status CheckShape(const Recipe& recipe, const GenerateOptions& options) {
  const std::string_view name = recipe.family.name;
  if (options.nodes < recipe.min_nodes) {
    return Invalid(name, " needs at least ", Count(recipe.min_nodes, "node"));
  }
  if (const uint64_t limit = ReadLimits().max_nodes; options.nodes > limit) {
    return OverLimit("the graph", limit, "nodes");
  }
  if (!options.density && !options.arcs_per_node) return absl::OkStatus();
  if (!recipe.takes_density)
    return Invalid(name, " has a fixed shape, so it takes no density and no arcs for each node");
  if (options.density && options.arcs_per_node) {
    return Invalid("give a density or the arcs for each node, not both");
  }
  const bool sound =
      options.density ? *options.density > 0 && *options.density <= 1 : *options.arcs_per_node >= 1;
  if (sound) return absl::OkStatus();
  return Invalid(options.density ? "the density must be above 0 and at most 1"
                                 : "there must be at least 1 arc for each node");
}

absl::StatusOr<GraphData> Generate(const Recipe& recipe, const GenerateOptions& options) {
  PK_RETURN_IF_ERROR(CheckShape(recipe, options));
  if (recipe.max_cost == 0 && (options.min_cost || options.max_cost || options.log_uniform)) {
    return Invalid(recipe.family.name, " sets its own costs, so it takes no range for them");
  }
  const int64_t min_cost = options.min_cost.value_or(1);
  const int64_t max_cost = options.max_cost.value_or(std::max(min_cost, recipe.max_cost));
  if (min_cost > max_cost)
    return Invalid("the least cost, ", min_cost, ", is above the greatest, ", max_cost);
  if (min_cost < -kLargestGeneratedCost || max_cost > kLargestGeneratedCost) {
    return Invalid("costs must be within ", kLargestGeneratedCost, " of zero");
  }
  if (options.log_uniform && min_cost < 1) return Invalid("log-uniform costs must be at least 1");
  Generator generator(options, min_cost, max_cost);
  PK_RETURN_IF_ERROR((generator.*recipe.generate)());
  return generator.TakeGraph();
}

}  // namespace
}  // namespace formats

std::span<const GraphFamily> GraphFamilies() {
  static constexpr auto kFamilies = [] {
    std::array<GraphFamily, formats::kRecipes.size()> families;
    for (size_t i = 0; i < families.size(); ++i) families[i] = formats::kRecipes[i].family;
    return families;
  }();
  return kFamilies;
}

absl::StatusOr<GraphData> GenerateGraph(std::string_view family, const GenerateOptions& options) {
  std::string names;
  for (const formats::Recipe& recipe : formats::kRecipes) {
    if (recipe.family.name == family) return formats::Generate(recipe, options);
    names += formats::Cat(names.empty() ? "" : ", ", recipe.family.name);
  }
  return formats::Invalid("unknown family ", Quote(family), "; there are ", names);
}

}  // namespace pathkeeper
