#include "pathkeeper/core/ranking/ranking.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/ranking/dreyfus.h"
#include "pathkeeper/core/ranking/eppstein.h"
#include "pathkeeper/core/ranking/guarded_mps.h"
#include "pathkeeper/core/ranking/hms.h"
#include "pathkeeper/core/ranking/kim.h"
#include "pathkeeper/core/ranking/lazy_deviation.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/martins_santos.h"
#include "pathkeeper/core/ranking/mixed_yen.h"
#include "pathkeeper/core/ranking/mps.h"
#include "pathkeeper/core/ranking/yen.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reweight.h"

namespace pathkeeper {
namespace {

struct Ranker {
  std::string_view name;
  bool walks;
  void (*list)(Listing&);
  absl::Status (*check)(const GraphView&) = nullptr;  // Null if it applies to every graph.
};

// "auto" takes the first of each kind, unless the query suits "guarded-mps".
constexpr std::array kRankers = {
    Ranker{"lazy-deviation", false, ListByLazyDeviation},
    Ranker{"guarded-mps", false, ListByGuardedMps},
    Ranker{"yen", false, ListByYen},
    Ranker{"hms", false, ListByHms},
    Ranker{"kim", false, ListByKim, CheckKimApplies},
    Ranker{"mps", false, ListByMps},
    Ranker{"eppstein", true, ListByEppstein},
    Ranker{"dreyfus", true, ListByDreyfus},
    Ranker{"martins-santos", true, ListByMartinsSantos},
};

// What "auto" and "yen" run when the source reaches a negative two-way link.
constexpr Ranker kMixedYen{"yen", false, ListByMixedYen};

const char* KindName(bool walks) { return walks ? "walks" : "simple paths"; }

absl::StatusOr<const Ranker*> ChooseRanker(const GraphView& graph, const RankingQuery& query,
                                           RankingOptions options) {
  if (options.algorithm == kAutoAlgorithm && !options.walks && SuitsGuardedMps(graph, query)) {
    options.algorithm = "guarded-mps";
  }
  NearMiss near_miss(options.algorithm);
  near_miss.Consider(kAutoAlgorithm);
  std::string choices(kAutoAlgorithm);
  bool is_other_kind = false;
  for (const Ranker& ranker : kRankers) {
    const bool named = ranker.name == options.algorithm;
    is_other_kind |= named;
    if (ranker.walks != options.walks) continue;
    if (named || options.algorithm == kAutoAlgorithm) return &ranker;
    near_miss.Consider(ranker.name);
    absl::StrAppend(&choices, ", ", std::string(ranker.name));
  }
  if (is_other_kind) {
    return absl::FailedPreconditionError(
        absl::StrCat(Quote(options.algorithm), " lists ", KindName(!options.walks), "; for ",
                     KindName(options.walks), " use one of ", choices));
  }
  return absl::InvalidArgumentError(absl::StrCat("no algorithm ", Quote(options.algorithm),
                                                 " lists ", KindName(options.walks), " (there are ",
                                                 choices, ")", near_miss.Hint()));
}

absl::Status RunRanker(const Ranker& ranker, const GraphView& graph, const RankingQuery& query,
                       Budget& budget, PathSink sink) {
  Listing listing(graph, query, budget, sink);
  if (!ranker.walks && query.source == query.target) {
    static_cast<void>(listing.Add(Path{}));
  } else {
    ranker.list(listing);
  }
  return listing.status();
}

// All paths between two nodes change by the same amount, so they keep their order.
absl::Status RunReweighted(const Ranker& ranker, const Reweighted& reweighted, RankingQuery query,
                           Budget& budget, PathSink sink) {
  if (ranker.walks && query.source == query.target && reweighted.lost_way_back) {
    return absl::FailedPreconditionError(
        "walks from a drained node back to itself cannot be ranked when one of them is negative; "
        "undrain the node, or ask for walks to its neighbours");
  }
  const Weight shift = reweighted.TrueWeight(0, query.source, query.target);
  if (query.max_weight < kInfinity) {
    query.max_weight = std::max(query.max_weight, -kInfinity) - shift;
  }
  query.to_target = nullptr;
  Path shifted;
  return RunRanker(ranker, reweighted.graph.view(), query, budget, [&](const Path& path) {
    shifted = path;
    shifted.weight += shift;
    return sink(shifted);
  });
}

// `cause` is the NegativeTwoWayError that names the links.
absl::Status RunMixed(const absl::Status& cause, const GraphView& graph, const RankingQuery& query,
                      const RankingOptions& options, Budget& budget, PathSink sink) {
  if (options.walks) {
    return NegativeTwoWayError(
        "no walk is cheapest when it can go to and fro over a negative two-way link; ask for "
        "simple paths, or make the link one-way",
        LinksOf(cause));
  }
  if (options.algorithm != kAutoAlgorithm && options.algorithm != kMixedYen.name) {
    return NegativeTwoWayError(absl::StrCat(Quote(options.algorithm),
                                            " does not allow a negative two-way link; use 'yen' ",
                                            "or 'auto', or make the link one-way"),
                               LinksOf(cause));
  }
  if (options.chosen != nullptr) *options.chosen = kMixedYen.name;
  if (query.source == query.target) {  // No search would run, and find a negative cycle.
    PK_RETURN_IF_ERROR(FindPath(graph, query.source, query.target, {}, budget).status());
  }
  return RunRanker(kMixedYen, graph, query, budget, sink);
}

}  // namespace

std::vector<std::string_view> RankingAlgorithms(bool walks) {
  std::vector<std::string_view> names;
  for (const Ranker& ranker : kRankers) {
    if (ranker.walks == walks) names.push_back(ranker.name);
  }
  return names;
}

absl::Status RankPaths(const GraphView& graph, const RankingQuery& query,
                       const RankingOptions& options, Budget& budget, PathSink sink) {
  PK_ASSIGN_OR_RETURN(const Ranker* ranker, ChooseRanker(graph, query, options));
  if (ranker->check != nullptr) PK_RETURN_IF_ERROR(ranker->check(graph));
  if (options.chosen != nullptr) *options.chosen = ranker->name;
  if (query.k == 0) return absl::OkStatus();
  if (!graph.has_negative_arcs()) return RunRanker(*ranker, graph, query, budget, sink);

  const absl::StatusOr<Reweighted> reweighted =
      Reweight(graph, query.source, options.cache, budget);
  if (IsNegativeTwoWayError(reweighted.status())) {
    return RunMixed(reweighted.status(), graph, query, options, budget, sink);
  }
  PK_RETURN_IF_ERROR(reweighted.status());
  return RunReweighted(*ranker, *reweighted, query, budget, sink);
}

}  // namespace pathkeeper
