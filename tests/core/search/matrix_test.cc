#include "pathkeeper/core/search/matrix.h"

#include <hwy/highway.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <string>
#include <thread>
#include <vector>

#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

class ThreeThreads : public Executor {
 public:
  size_t concurrency() const override { return 3; }
  void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) override {
    std::vector<std::jthread> threads;
    threads.reserve(count);
    for (size_t i = 0; i < count; ++i) threads.emplace_back([piece, i] { piece(i); });
  }
};

struct WholeMatrix {
  absl::Status status;
  std::string_view algorithm;
  std::vector<std::vector<MatrixCell>> rows;
  std::vector<bool> hop_by_hop;
};

WholeMatrix Collect(const GraphView& graph, const MatrixQuery& query, MatrixOptions options,
                    Budget budget = Budget()) {
  WholeMatrix matrix;
  options.chosen = &matrix.algorithm;
  matrix.status = FindMatrix(graph, query, options, budget, [&](const MatrixRow& row) {
    EXPECT_EQ(row.index, matrix.rows.size());
    matrix.rows.emplace_back(row.cells.begin(), row.cells.end());
    matrix.hop_by_hop.push_back(row.hop_by_hop);
    return true;
  });
  return matrix;
}

std::vector<NodeIndex> EveryNode(const GraphView& graph) {
  std::vector<NodeIndex> nodes(graph.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

// Whether `cell` describes a lightest simple path, and one with the fewest arcs if `hop_by_hop`.
bool IsRightCell(const GraphView& graph, const MatrixQuery& query, NodeIndex source,
                 NodeIndex target, const MatrixCell& cell, bool hop_by_hop) {
  std::vector<Path> paths = AllSimplePaths(graph, source, target);
  if (paths.empty()) return cell == MatrixCell{};
  if (source == target) return cell == MatrixCell{.distance = 0};
  std::erase_if(paths, [least = paths[0].weight](const Path& path) { return path.weight > least; });
  size_t fewest = graph.node_count();
  for (const Path& path : paths) fewest = std::min(fewest, path.arcs.size());
  return std::any_of(paths.begin(), paths.end(), [&](const Path& path) {
    size_t i = 0;
    while (i + 1 < path.arcs.size() && query.is_lan[graph.head(path.arcs[i])] != 0) ++i;
    return cell == MatrixCell{path.weight, path.arcs[0], graph.head(path.arcs[i])} &&
           (!hop_by_hop || path.arcs.size() == fewest);
  });
}

void JudgeMatrix(const GraphView& graph, const MatrixQuery& query, const WholeMatrix& matrix) {
  for (size_t row = 0; row < matrix.rows.size(); ++row) {
    const NodeIndex source = query.sources[row];
    ASSERT_FALSE(graph.has_negative_arcs() && ReachesNegativeCycle(graph, source));
    ASSERT_TRUE(matrix.hop_by_hop[row] || graph.has_negative_arcs());
    for (size_t i = 0; i < query.targets.size(); ++i) {
      ASSERT_TRUE(IsRightCell(graph, query, source, query.targets[i], matrix.rows[row][i],
                              matrix.hop_by_hop[row]))
          << "from " << source << " to " << query.targets[i];
    }
  }
  if (matrix.status.ok()) {
    ASSERT_EQ(matrix.rows.size(), query.sources.size());
    return;
  }
  const auto blames =
      NegativeCycleOf(matrix.status) ? ReportsNegativeCycle : NamesNegativeTwoWayLinks;
  ASSERT_TRUE(std::any_of(query.sources.begin(), query.sources.end(), [&](NodeIndex source) {
    return static_cast<bool>(blames(graph, source, matrix.status));
  })) << matrix.status;
}

class EveryMatrix : public testing::TestWithParam<const char*> {};

TEST_P(EveryMatrix, EqualsExhaustiveSearch) {
  int negative_answers = 0;
  int traced = 0;
  for (uint64_t seed = 0; seed < 2000; ++seed) {
    Random random(seed);
    const Weight scale = seed % 5 == 0 ? kMaxPathWeight / 64 : 1;
    const GraphRecipe signed_recipe = {
        .min_weight = -scale, .max_weight = 4 * scale, .two_way = 0.3, .asymmetric = 0.05};
    const Digraph digraph =
        GraphWithGaps(seed % 2 == 0 ? signed_recipe : GraphRecipe{.max_weight = 2 * scale}, random);
    const GraphView graph = digraph.view();
    std::vector<NodeIndex> sources(random.Below(5));
    std::vector<NodeIndex> targets(random.Below(7));
    std::vector<uint8_t> is_lan(graph.node_count());
    for (NodeIndex& node : sources) node = random.Below(graph.node_count());
    for (NodeIndex& node : targets) node = random.Below(graph.node_count());
    for (uint8_t& flag : is_lan) flag = random.Chance(0.3) ? 1 : 0;
    const MatrixQuery query = {sources, targets, is_lan};
    const WholeMatrix matrix = Collect(graph, query, {.algorithm = GetParam()});
    JudgeMatrix(graph, query, matrix);
    ASSERT_FALSE(HasFailure()) << "seed " << seed << Describe(graph);
    negative_answers += graph.has_negative_arcs() && !matrix.rows.empty() ? 1 : 0;
    traced += std::count(matrix.hop_by_hop.begin(), matrix.hop_by_hop.end(), false) > 0 ? 1 : 0;
  }
  EXPECT_GT(negative_answers, 200);
  const std::string name = GetParam();
  EXPECT_EQ(traced > 10, name != "floyd" && name != "ford-fifo") << traced;
}

TEST_P(EveryMatrix, NextHopsArriveEvenOverCyclesOfWeightZero) {
  Random random(1);
  ThreeThreads threads;
  const Digraph digraph = RandomGraph(
      {.min_nodes = 140, .max_nodes = 140, .max_links_per_node = 6, .max_weight = 1}, random);
  const GraphView graph = digraph.view();
  const std::vector<NodeIndex> nodes = EveryNode(graph);
  const WholeMatrix matrix =
      Collect(graph, {nodes, nodes}, {.algorithm = GetParam(), .executor = &threads});
  ASSERT_OK(matrix.status);
  for (const NodeIndex source : nodes) {
    for (const NodeIndex target : nodes) {
      Path path{.weight = matrix.rows[source][target].distance};
      if (path.weight == kInfinity) continue;
      for (NodeIndex at = source; at != target && path.arcs.size() < nodes.size();) {
        path.arcs.push_back(matrix.rows[at][target].first_arc);
        at = matrix.rows[at][target].next_router;
      }
      ASSERT_TRUE(IsWalk(graph, source, target, path));
    }
  }
}

TEST_P(EveryMatrix, StopsForTheSinkTheDeadlineCancellationAndMemory) {
  Random random(2);
  ThreeThreads threads;
  const Digraph digraph = RandomGraph({.min_nodes = 300, .max_nodes = 300}, random);
  const GraphView graph = digraph.view();
  const std::vector<NodeIndex> nodes = EveryNode(graph);
  const MatrixOptions options = {.algorithm = GetParam(), .executor = &threads};

  Budget budget({.max_bytes = 1 << 30});
  size_t rows = 0;
  EXPECT_OK(FindMatrix(graph, {nodes, nodes}, options, budget,
                       [&](const MatrixRow&) { return ++rows < 5; }));
  EXPECT_EQ(rows, 5);
  EXPECT_EQ(budget.bytes_left(), 1 << 30);

  std::atomic<bool> cancelled = false;
  Budget unwanted({.cancelled = &cancelled});
  EXPECT_THAT(FindMatrix(graph, {nodes, nodes}, options, unwanted,
                         [&](const MatrixRow&) { return cancelled = true; }),
              Fails(absl::StatusCode::kCancelled, ""));
  EXPECT_THAT(
      Collect(graph, {nodes, nodes}, options, Budget({.deadline = Budget::Clock::now()})).status,
      Fails(absl::StatusCode::kDeadlineExceeded, ""));
  EXPECT_THAT(Collect(graph, {nodes, nodes}, options, Budget({.max_bytes = 1000})).status,
              Fails(absl::StatusCode::kResourceExhausted, ""));
  // A row fits in this, but the matrix does not.
  EXPECT_EQ(Collect(graph, {nodes, nodes}, options, Budget({.max_bytes = 20'000})).status.ok(),
            options.algorithm != "floyd");
}

INSTANTIATE_TEST_SUITE_P(Matrix, EveryMatrix,
                         testing::Values("auto", "floyd", "parallel-trees", "mixed", "ford-fifo"));

TEST(Matrix, FloydEqualsTreesOnEveryInstructionSet) {
  Random random(3);
  for (const Weight scale : {Weight{1}, Weight{40'000}, Weight{1} << 40}) {
    Digraph digraph = RandomGraph(
        {.min_nodes = 150, .max_nodes = 200, .max_weight = 20 * scale, .two_way = 0}, random);
    // Shifting by potentials makes arcs negative, but no cycle.
    std::vector<Weight> shift(digraph.node_count());
    for (Weight& value : shift) value = random.Between(0, 20 * scale);
    for (LinkIndex link = 0; link < digraph.link_count(); ++link) {
      const Weight weight = digraph.view().weight(ForwardArc(link));
      const Weight change = shift[digraph.source(link)] - shift[digraph.target(link)];
      if (weight != kInfinity) digraph.SetWeight(ForwardArc(link), weight + change);
    }
    const GraphView graph = digraph.view();
    const std::vector<NodeIndex> nodes = EveryNode(graph);
    const WholeMatrix trees = Collect(graph, {nodes, nodes}, {.algorithm = "ford-fifo"});
    ASSERT_OK(trees.status);
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_TRUE(Collect(graph, {nodes, nodes}, {.algorithm = "floyd"}).rows == trees.rows)
          << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(Matrix, AutoTakesFloydOnlyForManyRowsOfADenseGraph) {
  Random random(4);
  const Digraph dense =
      RandomGraph({.min_nodes = 128, .max_nodes = 128, .max_links_per_node = 120}, random);
  const std::vector<NodeIndex> nodes = EveryNode(dense.view());
  const std::span<const NodeIndex> one(nodes.data(), 1);
  EXPECT_EQ(Collect(dense.view(), {nodes, nodes}, {}).algorithm, "floyd");
  EXPECT_EQ(Collect(dense.view(), {one, nodes}, {}).algorithm, "parallel-trees");
  EXPECT_EQ(Collect(dense.view(), {nodes, one}, {}).algorithm, "parallel-trees");
  EXPECT_THAT(Collect(dense.view(), {one, one}, {.algorithm = "floid"}).status,
              Fails(absl::StatusCode::kInvalidArgument, "did you mean 'floyd'?"));
}

}  // namespace
}  // namespace pathkeeper
