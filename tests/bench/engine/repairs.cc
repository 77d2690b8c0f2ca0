// Keeping tracked trees current.

#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/network/network_editor.h"
#include "pathkeeper/tests/bench/inputs.h"

namespace pathkeeper::bench {
namespace {

constexpr size_t kChanges = 10'000;

std::vector<NodeIndex> EveryNode(const GraphData& data) {
  std::vector<NodeIndex> nodes(data.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

void TrackRoots(LiveGraph& graph, const GraphData& data, const std::vector<NodeIndex>& roots,
                const std::string& algorithm = "auto") {
  for (const NodeIndex root : roots) {
    Must(graph.Track({.root = std::string(data.node_id(root)), .options = {{}, algorithm}}));
  }
}

void CheckAgainstPeer(const LiveGraph& graph, const GraphData& data,
                      const std::vector<NodeIndex>& roots) {
  const auto peer =
      peers::NewBoostDijkstra(ListArcs(graph.snapshot()->network.costs().graph.view()));
  for (const NodeIndex root : roots) {
    peer->GrowTree(root);
    const Reading reading = Must(graph.Read({}, data.node_id(root)));
    Require(Fingerprint(reading.tree_from.value().tree) == Fingerprint(*peer, data.node_count()),
            "a repaired tree has the peer's distances");
  }
}

// Each lap starts from the graph as it was loaded, and makes the same changes.
void EnterRepairs(Race& race, const std::string& algorithm, const GraphData& data,
                  const std::vector<NodeIndex>& roots, size_t changes) {
  race.Enter(algorithm, [&, algorithm, changes](Lap& lap) {
    const std::shared_ptr<LiveGraph> graph = GoLive(data);
    TrackRoots(*graph, data, roots, algorithm);
    CostDrift drift(data);
    for (size_t i = 0; i < changes; ++i) {
      const Batch batch = drift.Next(1);
      lap.Time([&] { Apply(*graph, batch); });
    }
    CheckAgainstPeer(*graph, data, roots);
  });
}

// The runners that recompute give the time of one tree.
void RaceRepairs(Race& race, const std::string& name, bool all_roots) {
  const GraphData data = NamedGraph(name);
  const std::vector<NodeIndex> roots =
      all_roots ? EveryNode(data) : RandomNodes(data.node_count(), 1);
  const std::vector<NodeIndex> recomputed = all_roots ? roots : std::vector(5, roots.front());
  const Network network = BuildNetwork(data);
  const GraphView graph = network.costs().graph.view();
  race.Note("trees", static_cast<double>(roots.size()));
  EnterRepairs(race, "auto", data, roots, kChanges);
  EnterRepairs(race, "ferber-moura", data, roots, 200);
  race.Enter("recompute", [&](Lap& lap) {
    for (const NodeIndex root : recomputed) {
      Budget budget;
      lap.Time([&] { Must(FindTree(graph, root, {}, budget)); });
    }
  });
  EnterPeerTrees(race, graph, recomputed);
  race.Run(3);
}

// 1, 3, 10, 30 and so on, and every link.
std::vector<size_t> BatchSizes(size_t links) {
  std::vector<size_t> sizes;
  for (size_t power = 1; power < links; power *= 10) {
    sizes.push_back(power);
    if (3 * power < links) sizes.push_back(3 * power);
  }
  sizes.push_back(links);
  return sizes;
}

// Applying a batch costs the same either way, so it is left out of both times.
void SweepBatchSizes(Race& race, const GraphData& data) {
  NetworkEditor editor(BuildNetwork(data));
  const NodeIndex root = RandomNodes(data.node_count(), 1).front();
  CostDrift drift(data);
  Budget budget;
  ShortestPathTree tree =
      Must(FindTree(editor.network().costs().graph.view(), root, {}, budget)).tree;
  const size_t links = data.link_count();
  for (const size_t changes : BatchSizes(links)) {
    const size_t batches = links < 10'000 ? 300 : changes < 100 ? 200 : changes > 10'000 ? 5 : 30;
    Lap repairs;
    Lap recomputations;
    for (size_t i = 0; i < batches; ++i) {
      Must(editor.Apply(drift.Next(changes), Limits::None()));
      editor.FinishRound();
      const GraphView view = editor.network().costs().graph.view();
      const auto repair = [&] {
        repairs.Time([&] { Must(RepairTree(view, editor.cost_delta().graph, {}, budget, tree)); });
      };
      // Whichever goes second finds the graph in the cache.
      if (i % 2 == 0) repair();
      const TreeAnswer fresh =
          Must(recomputations.Time([&] { return FindTree(view, root, {}, budget); }));
      if (i % 2 == 1) repair();
      Require(Fingerprint(tree) == Fingerprint(fresh.tree), "the repaired tree is a fresh one");
    }
    race.Note(absl::StrCat("repair@", changes), repairs.mean());
    race.Note(absl::StrCat("recompute@", changes), recomputations.mean());
  }
}

void RaceBatchSizes(Race& race, const std::string& name) {
  const GraphData data = NamedGraph(name);
  for (int round = 0; round < 3; ++round) SweepBatchSizes(race, data);
}

// By turns: a new link beside a random one, at 0.5 to 2 times its cost, and a random link removed.
std::vector<Batch> AdditionsAndRemovals(const GraphData& data) {
  CostDrift drift(data);
  const Batch picks = drift.Next(kChanges);
  std::vector<Batch> batches;
  for (const Change& change : picks.changes) {
    const auto& patch = std::get<PatchLink>(change);
    Link link = data.link(std::stoul(patch.link.id.substr(1)));
    link.id = "new-" + patch.link.id;
    link.cost = *patch.cost;
    batches.push_back({{batches.size() % 2 == 0 ? Change(PutLink{link}) : RemoveLink{patch.link}}});
  }
  return batches;
}

void RaceLinkEdits(Race& race, size_t trees) {
  const GraphData data = NamedGraph("ny");
  const std::vector<NodeIndex> roots = RandomNodes(data.node_count(), trees);
  const std::vector<Batch> batches = AdditionsAndRemovals(data);
  race.Enter("links", [&](Lap& lap) {
    const std::shared_ptr<LiveGraph> graph = GoLive(data);
    TrackRoots(*graph, data, roots);
    for (const Batch& batch : batches) lap.Time([&] { Apply(*graph, batch); });
    CheckAgainstPeer(*graph, data, roots);
  });
  EnterRepairs(race, "auto", data, roots, kChanges);
  race.Run(3);
}

void RaceCores(Race& race) {
  const GraphData data = NamedGraph("rome");
  for (const size_t cores : {1, 2}) {
    race.Enter(absl::StrCat("cores", cores), [&, cores](Lap& lap) {
      WorkerPool pool(cores, cores);
      const std::shared_ptr<LiveGraph> graph = GoLive(data, pool);
      Lap build;
      build.Time([&] { Must(graph->Track({})); });
      race.Note(absl::StrCat("build", cores), build.mean());
      CostDrift drift(data);
      for (size_t i = 0; i < 20; ++i) {
        const Batch batch = drift.Next(10);
        lap.Time([&] { Apply(*graph, batch); });
      }
      CheckAgainstPeer(*graph, data, RandomNodes(data.node_count(), 100));
    });
  }
  race.Run(5);
}

const bool kRepairsRegistered = [] {
  Register("repair/ny", [](Race& race) { RaceRepairs(race, "ny", /*all_roots=*/false); });
  Register("repair/as1239", [](Race& race) { RaceRepairs(race, "as1239", /*all_roots=*/true); });
  for (const std::string name : {"ny", "as1239"}) {
    Register("batch/" + name, [name](Race& race) { RaceBatchSizes(race, name); });
  }
  Register("edit/ny", [](Race& race) { RaceLinkEdits(race, 1); });
  Register("edit/ny-no-tree", [](Race& race) { RaceLinkEdits(race, 0); });
  return Register("cores/rome", RaceCores);
}();

}  // namespace
}  // namespace pathkeeper::bench
