#include "pathkeeper/core/query/protection_queries.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr double kMaxBandwidth = 0x1p62;

bool IsDemand(double bandwidth) { return bandwidth > 0 && bandwidth <= kMaxBandwidth; }

// Each of these queries has one algorithm, which a request may name.
absl::Status CheckAlgorithm(const QueryOptions& options, std::string_view algorithm) {
  if (options.algorithm == kAutoAlgorithm || options.algorithm == algorithm)
    return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("no algorithm ", Quote(options.algorithm),
                                                 " answers this query; use ", Quote(algorithm)));
}

struct Pair {
  NodeIndex source;
  NodeIndex target;
};

absl::StatusOr<Pair> FindPair(const Reading& reading, const PairQuery& query) {
  PK_ASSIGN_OR_RETURN(const NodeIndex source, reading.FindStop(query.source, "source"));
  PK_ASSIGN_OR_RETURN(const NodeIndex target, reading.FindStop(query.target, "target"));
  return Pair{source, target};
}

template <typename Result>
Answer<Result> Conclude(const Reading& reading, NodeIndex source, Result result,
                        std::string_view algorithm) {
  return {reading, source, std::move(result), reading.MakeReport(algorithm)};
}

absl::StatusOr<DisjointResult> FindSrlgDisjoint(const Reading& reading, Pair pair,
                                                const DisjointOptions& options, Budget& budget) {
  absl::flat_hash_map<std::string, GroupId> ids;
  std::vector<GroupId> groups;
  const auto groups_of = [&](LinkIndex link) -> std::span<const GroupId> {
    groups.clear();
    for (const std::string& name : reading.network().link_details(link).srlgs) {
      groups.push_back(ids.try_emplace(name, static_cast<GroupId>(ids.size())).first->second);
    }
    return groups;
  };
  DisjointResult result;
  PK_ASSIGN_OR_RETURN(result.found, FindGroupDisjointPair(reading.graph(), pair.source, pair.target,
                                                          groups_of, options, budget));
  const std::vector<GroupId>& shared = result.found.shared_groups;
  for (const auto& [name, id] : ids) {
    if (std::binary_search(shared.begin(), shared.end(), id)) result.shared_srlgs.push_back(name);
  }
  std::sort(result.shared_srlgs.begin(), result.shared_srlgs.end());
  return result;
}

}  // namespace

absl::StatusOr<Answer<DisjointResult>> QueryDisjoint(const Reading& reading,
                                                     const DisjointQuery& query, Budget& budget) {
  if (query.k == 0) return absl::InvalidArgumentError("k is 0; ask for at least 1 path");
  if (query.by_srlg && query.k != 2) {
    return absl::InvalidArgumentError(
        absl::StrCat("k is ", query.k, ", but SRLG-disjoint paths come in pairs; ask for 2"));
  }
  PK_RETURN_IF_ERROR(CheckLimit(query.k, reading.limits().max_k, "paths", "--max-k"));
  const std::string_view algorithm = query.by_srlg ? kGroupDisjointAlgorithm : kDisjointAlgorithm;
  PK_RETURN_IF_ERROR(CheckAlgorithm(query.pair.options, algorithm));
  PK_ASSIGN_OR_RETURN(const Pair pair, FindPair(reading, query.pair));
  const Network& network = reading.network();
  const DisjointOptions options{.least_overlap = query.least_overlap, .cache = reading.cache()};
  DisjointResult result;
  if (query.by_srlg) {
    PK_ASSIGN_OR_RETURN(result, Explain(network, FindSrlgDisjoint(reading, pair, options, budget)));
  } else {
    PK_ASSIGN_OR_RETURN(
        result.found, Explain(network, FindDisjointPaths(reading.graph(), pair.source, pair.target,
                                                         query.k, query.by, options, budget)));
  }
  return Conclude(reading, pair.source, std::move(result), algorithm);
}

absl::StatusOr<Answer<Replacements>> QueryDetours(const Reading& reading, const PairQuery& query,
                                                  Budget& budget) {
  PK_RETURN_IF_ERROR(CheckAlgorithm(query.options, kReplacementAlgorithm));
  PK_ASSIGN_OR_RETURN(const Pair pair, FindPair(reading, query));
  PK_ASSIGN_OR_RETURN(
      Replacements result,
      Explain(reading.network(), FindReplacementPaths(reading.graph(), pair.source, pair.target,
                                                      reading.cache(), budget)));
  return Conclude(reading, pair.source, std::move(result), kReplacementAlgorithm);
}

ReadSpec ReadSpecOf(const SplitQuery& query) {
  ReadSpec spec = ReadSpecOf(query.pair);
  // Under any minimum, a link without a bandwidth is a fault of the view.
  std::optional<double>& minimum = spec.view.filter.min_bandwidth;
  if (IsDemand(query.bandwidth)) minimum = minimum.value_or(0);
  return spec;
}

absl::StatusOr<Answer<SplitResult>> QuerySplit(const Reading& reading, const SplitQuery& query,
                                               Budget& budget) {
  if (!IsDemand(query.bandwidth)) {
    return absl::InvalidArgumentError(
        absl::StrCat("bandwidth is ", NumberText(query.bandwidth),
                     "; give the bits a second, above 0 and up to 4.6e18"));
  }
  PK_RETURN_IF_ERROR(CheckAlgorithm(query.pair.options, kSplitAlgorithm));
  PK_ASSIGN_OR_RETURN(const Pair pair, FindPair(reading, query.pair));
  const auto capacity = [&](LinkIndex link) {
    return static_cast<Bandwidth>(
        std::min(reading.network().link_details(link).bandwidth.value_or(0), kMaxBandwidth));
  };
  const auto demand = static_cast<Bandwidth>(std::ceil(query.bandwidth));
  SplitResult result;
  PK_ASSIGN_OR_RETURN(
      result.split,
      Explain(reading.network(), SplitDemand(reading.graph(), pair.source, pair.target, demand,
                                             capacity, {.cache = reading.cache()}, budget)));
  result.satisfied = result.split.carried == demand;
  if (!result.satisfied) result.split.paths.clear();
  return Conclude(reading, pair.source, std::move(result), kSplitAlgorithm);
}

absl::StatusOr<Answer<std::vector<Backup>>> QueryBackups(const Reading& reading,
                                                         const BackupQuery& query, Budget& budget) {
  PK_RETURN_IF_ERROR(CheckAlgorithm(query.options, kBackupAlgorithm));
  PK_ASSIGN_OR_RETURN(const NodeIndex root, reading.FindStop(query.root, "root"));
  BackupOptions options{.include_unaffected = query.include_unaffected,
                        .pseudonodes = reading.network().is_lan(),
                        .cache = reading.cache()};
  if (!query.link.empty()) {
    PK_ASSIGN_OR_RETURN(const ArcId arc, reading.network().FindLink({.id = query.link}));
    if (reading.graph().tail(arc) != root && reading.graph().head(arc) != root) {
      return absl::InvalidArgumentError(absl::StrCat("link ", Quote(query.link), " does not touch ",
                                                     Quote(query.root),
                                                     "; name one of its own links"));
    }
    options.link = LinkOf(arc);
  }
  PK_ASSIGN_OR_RETURN(
      std::vector<Backup> result,
      Explain(reading.network(), FindBackups(reading.graph(), root, options, budget)));
  return Conclude(reading, root, std::move(result), kBackupAlgorithm);
}

}  // namespace pathkeeper
