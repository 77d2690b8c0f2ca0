#include "pathkeeper/core/query/matrix_query.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

absl::StatusOr<std::vector<NodeIndex>> NodesOrAll(const Reading& reading,
                                                  const std::vector<std::string>& names,
                                                  std::string_view role) {
  std::vector<NodeIndex> nodes;
  for (const std::string& name : names) {
    PK_ASSIGN_OR_RETURN(nodes.emplace_back(), reading.FindStop(name, role));
  }
  const std::vector<std::string>& excluded = reading.spec().filter.exclude_nodes;
  for (NodeIndex node = 0; names.empty() && node < reading.network().node_slots(); ++node) {
    if (reading.network().node_ids().Has(node) &&
        !std::binary_search(excluded.begin(), excluded.end(), reading.NodeId(node))) {
      nodes.push_back(node);
    }
  }
  return nodes;
}

}  // namespace

absl::StatusOr<PreparedMatrixQuery> PreparedMatrixQuery::Prepare(Reading reading,
                                                                 const NamedMatrixQuery& query) {
  PreparedMatrixQuery search(std::move(reading));
  search.algorithm_ = query.options.algorithm;
  PK_ASSIGN_OR_RETURN(search.sources_, NodesOrAll(search.reading_, query.sources, "source"));
  PK_ASSIGN_OR_RETURN(search.targets_, NodesOrAll(search.reading_, query.targets, "target"));
  PK_RETURN_IF_ERROR(CheckLimit(search.sources_.size() * search.targets_.size(),
                                search.reading_.limits().max_matrix_cells, "pairs",
                                "--max-matrix-cells"));
  return search;
}

absl::StatusOr<Report> PreparedMatrixQuery::Run(Executor& executor, Budget& budget, MatrixSink sink,
                                                std::string_view& algorithm) const {
  const Network& network = reading_.network();
  bool hop_by_hop = true;
  const absl::Status status = FindMatrix(reading_.graph(), {sources_, targets_, network.is_lan()},
                                         {algorithm_, reading_.cache(), &executor, &algorithm},
                                         budget, [&](const MatrixRow& row) {
                                           hop_by_hop &= row.hop_by_hop;
                                           return sink(row);
                                         });
  PK_RETURN_IF_ERROR(Explain(network, status));
  Report report = reading_.MakeReport(algorithm);
  if (!hop_by_hop) {
    report.notices.emplace_back(
        "each next hop starts a shortest path, but forwarding hop by hop may turn back over a "
        "negative two-way link");
  }
  return report;
}

}  // namespace pathkeeper
