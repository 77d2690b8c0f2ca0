#include "pathkeeper/core/ranking/ranking.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/graph/text.h"
#include "pathkeeper/core/ranking/lazy_deviation.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/search/reweight.h"

namespace pathkeeper {
namespace {

struct Ranker {
  std::string_view name;
  bool walks;
  void (*list)(Listing&);
};

// The first of each kind is its default.
constexpr std::array kRankers = {
    Ranker{"lazy-deviation", false, ListByLazyDeviation},
};

const char* KindName(bool walks) { return walks ? "walks" : "simple paths"; }

absl::StatusOr<const Ranker*> ChooseRanker(const RankingOptions& options) {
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
  const Weight shift = reweighted.TrueWeight(0, query.source, query.target);
  if (query.max_weight < kInfinity)
    query.max_weight = std::max(query.max_weight, -kInfinity) - shift;
  query.to_target = nullptr;
  Path shifted;
  return RunRanker(ranker, reweighted.graph.view(), query, budget, [&](const Path& path) {
    shifted = path;
    shifted.weight += shift;
    return sink(shifted);
  });
}

}  // namespace

absl::Status RankPaths(const GraphView& graph, const RankingQuery& query,
                       const RankingOptions& options, Budget& budget, PathSink sink) {
  PK_ASSIGN_OR_RETURN(const Ranker* ranker, ChooseRanker(options));
  if (options.chosen != nullptr) *options.chosen = ranker->name;
  if (query.k == 0) return absl::OkStatus();
  if (!graph.has_negative_arcs()) return RunRanker(*ranker, graph, query, budget, sink);
  PK_ASSIGN_OR_RETURN(const Reweighted reweighted,
                      Reweight(graph, query.source, options.cache, budget));
  return RunReweighted(*ranker, reweighted, query, budget, sink);
}

}  // namespace pathkeeper
