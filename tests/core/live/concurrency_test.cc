// Writers, readers, watchers, cancellations and deletions at once, for ThreadSanitizer. Threads
// only note what they see, and ModelNetwork judges it afterwards, so the test adds no lock that
// could hide a race.

#include <algorithm>
#include <array>
#include <atomic>
#include <functional>
#include <map>
#include <thread>

#include "ask.h"
#include "gtest/gtest.h"
#include "model_network.h"

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using StateKey = std::pair<std::string, uint64_t>;  // A uid and a revision.
using History = std::map<StateKey, ModelNetwork>;

StateKey KeyOf(const Stamp& stamp) { return {stamp.graph->uid, stamp.revision}; }

// A check of one reply against the graph that it claims to be about.
struct Sighting {
  StateKey state;
  std::function<void(const ModelNetwork&)> check;
};

Sighting SawRoutes(const Report& report, const TreeSpec& spec,
                   std::map<std::string, Route> routes) {
  for (auto& [id, route] : routes) route.parent = route.link = "";
  return {KeyOf(report.stamp), [spec, routes](const ModelNetwork& model) {
            EXPECT_EQ(routes, model.Routes(spec.options.view, *spec.root, spec.reverse));
          }};
}

Sighting SawPaths(const Report& report, const PathQuery& query,
                  const std::vector<NamedPath>& paths) {
  return {KeyOf(report.stamp), [query, paths](const ModelNetwork& model) {
            const std::vector<ModelPath> all =
                model.Paths(query.options.view, query.source, query.target);
            ASSERT_EQ(paths.size(), std::min<size_t>(*query.k, all.size()));
            for (size_t i = 0; i < paths.size(); ++i) {
              const ModelPath claimed{all[i].hundredths, paths[i].nodes, paths[i].links};
              EXPECT_EQ(paths[i].cost, static_cast<double>(claimed.hundredths) / 100);
              EXPECT_TRUE(std::binary_search(all.begin(), all.end(), claimed));
            }
          }};
}

class ConcurrentCatalog : public testing::Test {
 public:
  // Each of these takes one turn of a thread.

  void Read(LiveGraph& graph, Random& random, std::vector<Sighting>& seen) {
    const TreeSpec spec = AnyTree(random);
    Budget budget({.cancelled = &cancelled_});
    const auto answer = AskTree(graph, {*spec.root, spec.reverse, spec.options}, budget);
    if (Usable(answer.status()))
      seen.push_back(SawRoutes(answer->report, spec, RoutesByNode(answer->routes)));
  }

  void WatchTree(const std::shared_ptr<LiveGraph>& graph, Random& random,
                 std::vector<Sighting>& seen) {
    const TreeSpec spec = AnyTree(random);
    const auto watch = TreeWatch::Start(graph, spec, [] {});
    if (!Usable(watch.status())) return;
    std::map<std::string, Route> copy;
    for (int polls = 0; polls < 5; ++polls, std::this_thread::yield()) {
      Budget budget({.cancelled = &cancelled_});
      const absl::StatusOr<TreeNews> news = (*watch)->Poll(budget);
      if (!Usable(news.status()) || !Usable(news->fault)) return;
      for (const std::string& id : news->removed) copy.erase(id);
      for (const auto& [id, route] : RoutesByNode(news->routes)) copy[id] = route;
      seen.push_back(SawRoutes(news->report, spec, copy));
    }
  }

  void WatchPaths(const std::shared_ptr<LiveGraph>& graph, Random& random,
                  std::vector<Sighting>& seen) {
    const PathQuery query{AnyNode(random), AnyNode(random), AnyTree(random).options, 3};
    const auto watch = PathWatch::Start(graph, query, [] {});
    if (!Usable(watch.status())) return;
    std::vector<NamedPath> copy;
    for (int polls = 0; polls < 5; ++polls, std::this_thread::yield()) {
      Budget budget({.cancelled = &cancelled_});
      const absl::StatusOr<PathNews> news = (*watch)->Poll(budget);
      if (!Usable(news.status()) || !Usable(news->fault)) return;
      copy = news->paths.value_or(copy);
      seen.push_back(SawPaths(news->report, query, copy));
    }
  }

  void Meddle(LiveGraph& graph, Random& random) {
    TreeSpec spec = AnyTree(random);
    if (random.Chance(0.3)) spec.root.reset();
    Usable((random.Chance(0.5) ? graph.Track(spec) : graph.Untrack(spec)).status());
    EXPECT_NE(graph.AuditNextTree(), AuditResult::kRebuilt);
    cancelled_.store(random.Chance(0.1), std::memory_order_relaxed);
  }

 protected:
  static constexpr std::array kNames = {"g0", "g1"};

  // Creates, changes, and replaces or deletes the graph of one name, again and again.
  History Write(const std::string& name, Random random) {
    History history;
    for (int life = 0; life < 8; ++life) {
      const auto graph = std::make_shared<LiveGraph>(
          NewGraphStamp(name), *NetworkBuilder(limits_).Finish(), catalog_.environment());
      ModelNetwork model;
      history[KeyOf(graph->snapshot()->stamp)] = model;
      catalog_.Put(graph);
      for (int round = 0; round < 40; ++round) {
        const std::array batches = {model.RandomBatch(4, random), model.RandomBatch(2, random)};
        const BatchResult last = graph->Apply(batches).batches.back();
        EXPECT_OK(last.status);
        history[KeyOf(last.report.stamp)] = model;
        // The others get their turns, however the threads are scheduled.
        for (const size_t until = turns_.load(std::memory_order_relaxed) + 4;
             turns_.load(std::memory_order_relaxed) < until;) {
          std::this_thread::yield();
        }
      }
      if (random.Chance(0.5)) {
        EXPECT_OK(catalog_.Remove(name));
      }
    }
    return history;
  }

  template <typename Turn>
  std::jthread Repeat(uint64_t seed, Turn turn) {
    return std::jthread([this, seed, turn](const std::stop_token& stop) {
      for (Random random(seed); !stop.stop_requested(); std::this_thread::yield()) {
        if (const auto graph = catalog_.Find(kNames[random.Below(2)]); graph.ok())
          turn(*graph, random);
        turns_.fetch_add(1, std::memory_order_relaxed);
      }
    });
  }

 private:
  static std::string AnyNode(Random& random) { return "n" + std::to_string(random.Below(7)); }

  static TreeSpec AnyTree(Random& random) {
    return {AnyNode(random),
            random.Chance(0.3),
            {{random.Chance(0.7) ? Metric::kCost : Metric::kHops}}};
  }

  // Nodes and graphs come and go, and calls are cancelled. Nothing else may go wrong.
  static bool Usable(const absl::Status& status) {
    EXPECT_TRUE(status.ok() || absl::IsNotFound(status) || absl::IsAborted(status) ||
                absl::IsCancelled(status))
        << status;
    return status.ok();
  }

  Limits limits_;
  WorkerPool repairs_{2, 2};
  WorkerPool screening_{2, 1};
  Catalog catalog_{{limits_, repairs_, screening_}};
  std::atomic<bool> cancelled_ = false;
  std::atomic<size_t> turns_ = 0;
};

TEST_F(ConcurrentCatalog, EveryReplyIsRightForTheRevisionThatItStates) {
  std::array<std::vector<Sighting>, 3> seen;
  std::array<History, 2> histories;
  {
    const std::array others = {
        Repeat(1, [&](const auto& graph, Random& random) { Read(*graph, random, seen[0]); }),
        Repeat(2, [&](const auto& graph, Random& random) { WatchTree(graph, random, seen[1]); }),
        Repeat(3, [&](const auto& graph, Random& random) { WatchPaths(graph, random, seen[2]); }),
        Repeat(4, [&](const auto& graph, Random& random) { Meddle(*graph, random); })};
    const std::jthread second_writer([&] { histories[1] = Write(kNames[1], Random(5)); });
    histories[0] = Write(kNames[0], Random(6));
  }
  histories[0].merge(histories[1]);
  for (const std::vector<Sighting>& sightings : seen) {
    EXPECT_FALSE(sightings.empty());
    for (const Sighting& sighting : sightings) {
      ASSERT_TRUE(histories[0].contains(sighting.state)) << "a state that was never published";
      sighting.check(histories[0].at(sighting.state));
      ASSERT_FALSE(HasFailure()) << "at revision " << sighting.state.second;
    }
  }
}

}  // namespace
}  // namespace pathkeeper
