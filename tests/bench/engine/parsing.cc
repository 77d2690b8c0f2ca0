// Reading NY from a file.

#include <fstream>
#include <string>

#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/formats/write/write_graph.h"
#include "pathkeeper/tests/bench/inputs.h"
#include "pathkeeper/tests/bench/scratch_folder.h"

namespace pathkeeper::bench {
namespace {

// igraph's edge list has two numbers a line and no costs.
void RaceParsers(Race& race) {
  const GraphData data = NamedGraph("ny");
  const ScratchFolder folder;
  const std::string dimacs = folder.path() + "/ny.gr";
  const std::string edge_list = folder.path() + "/ny.txt";
  {
    std::ofstream arcs(dimacs);
    Must(WriteGraph(data, "dimacs", arcs));
    std::ofstream pairs(edge_list);
    for (size_t i = 0; i < data.link_count(); ++i) {
      pairs << data.link_core(i).source << ' ' << data.link_core(i).target << '\n';
    }
  }
  const auto enter = [&](const char* name, auto count_arcs) {
    race.Enter(name, [count_arcs](Lap& lap) {
      lap.Answer("number of arcs", static_cast<int64_t>(lap.Time(count_arcs)));
    });
  };
  enter("dimacs", [&] { return Must(ReadGraphFile(dimacs)).data.link_count(); });
  enter("edge-list", [&] { return Must(ReadGraphFile(edge_list)).data.link_count(); });
  enter("igraph", [&] { return peers::Igraph::ReadEdgeList(edge_list); });
  race.Run(7);
}

const bool kParsingRegistered = Register("parse/ny", RaceParsers);

}  // namespace
}  // namespace pathkeeper::bench
