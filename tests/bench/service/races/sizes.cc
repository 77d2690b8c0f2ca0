// The server's resident memory, and the time that loading takes.

#include <string>

#include "pathkeeper/tests/bench/service/traffic.h"

namespace pathkeeper::bench {
namespace {

void RaceLoads(Race& race) {
  for (const std::string name : {"sprand", "sprand-10x"}) {
    race.Enter(name, [&race, name, data = NamedGraph(name)](Lap& lap) {
      const ServerProcess server;
      Must(server.client().CheckHealth());
      const double idle = server.ResidentBytes();
      lap.Time([&] { Must(server.client().UploadGraph("g", data)); });
      race.Note(name + "-bytes", server.ResidentBytes() - idle);
    });
  }
  race.Run(3);
}

// The trees are counted after they have been repaired, and apart from what the first brings with
// it: the workspaces, and the graph's second copy of its weights.
void RaceMemory(Race& race) {
  constexpr size_t kTrees = 100;
  const GraphData data = NamedGraph("ny");
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const ServerProcess server;
  Must(server.client().CheckHealth());
  const double idle = server.ResidentBytes();
  Must(server.client().UploadGraph("g", data));
  race.Note("loaded-bytes", server.ResidentBytes() - idle);

  Track(server, data.node_id(0));
  StreamBatches(server, updates, 50);
  const double with_one = server.ResidentBytes();
  race.Note("updated-bytes", with_one - idle);
  for (const NodeIndex root : RandomNodes(data.node_count(), kTrees)) {
    Track(server, data.node_id(root));
  }
  StreamBatches(server, updates, 100);
  race.Note("tree-bytes-a-node",
            (server.ResidentBytes() - with_one) / static_cast<double>(kTrees * data.node_count()));
}

const bool kLoadsRegistered = Register("load/sprand", RaceLoads);
const bool kMemoryRegistered = Register("memory/ny", RaceMemory);

}  // namespace
}  // namespace pathkeeper::bench
