// FindGroupDisjointPair, by branching on conflicts (as in Sharon, Stern, Felner and Sturtevant,
// "Conflict-based search for optimal multi-agent pathfinding").
//
// Links and groups alike are *risks*. A branch bars some risks to each of the two paths, and the
// shortest paths that obey it bound its pairs from below. If those two still share a risk, then
// every pair keeps it from the first path, or from the second, or pays for sharing it: three new
// branches. The best link-disjoint pair bounds all of them, and is most often the answer.

#include <algorithm>
#include <array>
#include <deque>
#include <iterator>
#include <optional>
#include <queue>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/routing/disjoint.h"
#include "pathkeeper/core/routing/label_search.h"
#include "pathkeeper/core/routing/non_negative.h"

namespace pathkeeper {
namespace {

// A group's id, or kLinkRisk plus a link. Groups sort first, and so are branched on first.
using Risk = uint64_t;
using RiskSet = absl::flat_hash_set<Risk>;
constexpr Risk kLinkRisk = Risk{1} << 32;

// How many risks a pair shares, then its weight.
using PairScore = std::pair<size_t, Weight>;

struct RiskyPath {
  Path path;
  std::vector<Risk> risks;  // Ascending.
};
using PathPair = std::array<const RiskyPath*, 2>;

std::vector<Risk> SharedRisks(const PathPair& pair) {
  std::vector<Risk> shared;
  std::set_intersection(pair[0]->risks.begin(), pair[0]->risks.end(), pair[1]->risks.begin(),
                        pair[1]->risks.end(), std::back_inserter(shared));
  return shared;
}

// Its parent's rules and one more: `risk` is barred to path 0 or 1, or else is kShared.
struct Branch {
  static constexpr size_t kShared = 2;

  const Branch* parent = nullptr;
  Risk risk = 0;
  size_t rule = 0;
  PathPair paths{};
  size_t shared_count = 0;

  PairScore Bound() const { return {shared_count, paths[0]->path.weight + paths[1]->path.weight}; }
};

class PairSearch {
 public:
  PairSearch(const GraphView& graph, NodeIndex source, NodeIndex target, GroupsOfLink groups,
             const DisjointOptions& options, Budget& budget)
      : source_(source),
        groups_(groups),
        options_(options),
        budget_(budget),
        search_(graph, source, target, budget) {}

  // `seed` is the best pair if groups are ignored. Returns whether the search ran to its end.
  absl::StatusOr<bool> Run(std::span<const Path> seed);

  const std::optional<PathPair>& best() const { return best_; }

 private:
  struct IsWorse {
    bool operator()(const Branch* a, const Branch* b) const { return a->Bound() > b->Bound(); }
  };

  const RiskyPath* Record(Path path);
  void Offer(const PathPair& pair);
  absl::StatusOr<const RiskyPath*> Avoid(const RiskSet& barred, Weight ceiling);
  Weight CeilingBeside(const RiskyPath& other, size_t shared_count) const;
  absl::Status OfferWithPartner(const RiskyPath& path, const RiskSet& shared);
  absl::Status FindUnavoidableGroups(const PathPair& seed);
  absl::Status Expand(const Branch& branch);
  void Add(const Branch& branch);
  bool OutOfSearches() const {
    return searches_ >= options_.max_searches || visits_ >= options_.max_visits;
  }

  const NodeIndex source_;
  const GroupsOfLink groups_;
  const DisjointOptions& options_;
  Budget& budget_;
  LabelSearch search_;
  size_t searches_ = 0;
  size_t visits_ = 0;

  std::deque<RiskyPath> paths_;
  std::deque<Branch> branches_;
  std::priority_queue<const Branch*, std::vector<const Branch*>, IsWorse> queue_;
  RiskSet unavoidable_;
  std::optional<PathPair> best_;
  // What a pair must beat. Unless overlap is allowed, every pair that has none does at first.
  PairScore to_beat_ = {options_.least_overlap ? SIZE_MAX : 0, kInfinity};
};

const RiskyPath* PairSearch::Record(Path path) {
  std::vector<Risk> risks;
  for (const ArcId arc : path.arcs) {
    risks.push_back(kLinkRisk + LinkOf(arc));
    for (const GroupId group : groups_(LinkOf(arc))) risks.push_back(group);
  }
  std::sort(risks.begin(), risks.end());
  risks.erase(std::unique(risks.begin(), risks.end()), risks.end());
  return &paths_.emplace_back(RiskyPath{std::move(path), std::move(risks)});
}

void PairSearch::Offer(const PathPair& pair) {
  const PairScore score = {SharedRisks(pair).size(), pair[0]->path.weight + pair[1]->path.weight};
  if (score >= to_beat_ || pair[0]->path == pair[1]->path) return;
  to_beat_ = score;
  best_ = pair;
}

// The shortest path without the barred risks, or null if none is within `ceiling`.
absl::StatusOr<const RiskyPath*> PairSearch::Avoid(const RiskSet& barred, Weight ceiling) {
  ++searches_;
  const auto is_clear = [&](const Arc& arc) {
    if (barred.contains(kLinkRisk + LinkOf(arc.id))) return false;
    const std::span<const GroupId> groups = groups_(LinkOf(arc.id));
    return std::none_of(groups.begin(), groups.end(),
                        [&](GroupId group) { return barred.contains(group); });
  };
  PK_ASSIGN_OR_RETURN(LabelSearch::Result found, search_.Find(source_, {}, ceiling, is_clear));
  visits_ += search_.label_count();
  if (!found.arcs.has_value()) return nullptr;
  const RiskyPath* path = Record({found.totals.weight, *std::move(found.arcs)});
  const size_t bytes = sizeof(Branch) + sizeof(RiskyPath) + path->risks.size() * sizeof(Risk) +
                       path->path.arcs.size() * sizeof(ArcId);
  if (!budget_.Reserve(bytes)) return budget_.status();
  return path;
}

// The most that a path may weigh if it is to make a better pair with `other`.
Weight PairSearch::CeilingBeside(const RiskyPath& other, size_t shared_count) const {
  return shared_count < to_beat_.first ? kInfinity : to_beat_.second - other.path.weight - 1;
}

// Good pairs found early keep the searches short, and are the answer if the limit is reached.
absl::Status PairSearch::OfferWithPartner(const RiskyPath& path, const RiskSet& shared) {
  if (OutOfSearches()) return absl::OkStatus();
  RiskSet barred;
  for (const Risk risk : path.risks) {
    if (!shared.contains(risk)) barred.insert(risk);
  }
  PK_ASSIGN_OR_RETURN(const RiskyPath* partner, Avoid(barred, CeilingBeside(path, shared.size())));
  if (partner != nullptr) Offer({&path, partner});
  return absl::OkStatus();
}

// Branching would find a group that every path needs again in each branch.
absl::Status PairSearch::FindUnavoidableGroups(const PathPair& seed) {
  for (const Risk risk : SharedRisks(seed)) {
    if (risk >= kLinkRisk || OutOfSearches() || unavoidable_.size() > to_beat_.first) break;
    PK_ASSIGN_OR_RETURN(const RiskyPath* other_way, Avoid({risk}, kInfinity));
    if (other_way == nullptr) unavoidable_.insert(risk);
  }
  return absl::OkStatus();
}

void PairSearch::Add(const Branch& branch) {
  Offer(branch.paths);
  if (branch.Bound() < to_beat_) queue_.push(&branches_.emplace_back(branch));
}

absl::Status PairSearch::Expand(const Branch& branch) {
  std::array<RiskSet, 3> by_rule = {RiskSet(), RiskSet(), unavoidable_};
  for (const Branch* up = &branch; up->parent != nullptr; up = up->parent) {
    by_rule[up->rule].insert(up->risk);
  }
  const RiskSet& shared = by_rule[Branch::kShared];
  const std::vector<Risk> conflicts = SharedRisks(branch.paths);
  const auto conflict = std::find_if(conflicts.begin(), conflicts.end(),
                                     [&](Risk risk) { return !shared.contains(risk); });
  if (conflict == conflicts.end()) return absl::OkStatus();  // Add has offered its best pair.

  Add({&branch, *conflict, Branch::kShared, branch.paths, branch.shared_count + 1});
  // While the paths are under the same rules, one branch is the other's mirror image.
  const size_t sides = by_rule[0] == by_rule[1] ? 1 : 2;
  for (size_t side = 0; side < sides; ++side) {
    Branch child{&branch, *conflict, side, branch.paths, branch.shared_count};
    by_rule[side].insert(*conflict);
    const Weight ceiling = CeilingBeside(*branch.paths[1 - side], branch.shared_count);
    PK_ASSIGN_OR_RETURN(child.paths[side], Avoid(by_rule[side], ceiling));
    if (child.paths[side] == nullptr) continue;
    Add(child);
    PK_RETURN_IF_ERROR(OfferWithPartner(*child.paths[side], shared));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> PairSearch::Run(std::span<const Path> seed) {
  const PathPair by_links = {Record(seed[0]), Record(seed[1])};
  // The links that the least-overlapping pair shares are on every path.
  for (const Risk risk : SharedRisks(by_links)) {
    if (risk >= kLinkRisk) unavoidable_.insert(risk);
  }
  const auto is_proved = [&] {
    return to_beat_ <= PairScore(unavoidable_.size(), seed[0].weight + seed[1].weight);
  };
  Offer(by_links);
  if (!is_proved()) PK_RETURN_IF_ERROR(FindUnavoidableGroups(by_links));
  for (const RiskyPath* path : by_links) {
    if (is_proved()) return true;
    PK_RETURN_IF_ERROR(OfferWithPartner(*path, unavoidable_));
  }

  PK_ASSIGN_OR_RETURN(const RiskyPath* shortest, Avoid({}, kInfinity));
  Add({.paths = {shortest, shortest}, .shared_count = unavoidable_.size()});
  while (!queue_.empty() && queue_.top()->Bound() < to_beat_ && !is_proved()) {
    if (OutOfSearches()) return false;
    const Branch& branch = *queue_.top();
    queue_.pop();
    PK_RETURN_IF_ERROR(Expand(branch));
  }
  return true;
}

}  // namespace

absl::StatusOr<DisjointAnswer> FindGroupDisjointPair(const GraphView& graph, NodeIndex source,
                                                     NodeIndex target, GroupsOfLink groups,
                                                     const DisjointOptions& options,
                                                     Budget& budget) {
  PK_ASSIGN_OR_RETURN(const NonNegative weights,
                      NonNegative::Of(graph, source, options.cache, budget));
  PK_ASSIGN_OR_RETURN(DisjointAnswer answer,
                      FindDisjointPaths(weights.view(), source, target, 2, Disjointness::kLinks,
                                        {.least_overlap = options.least_overlap}, budget));
  answer.algorithm = kGroupDisjointAlgorithm;
  if (answer.paths.size() == 2) {
    PairSearch search(weights.view(), source, target, groups, options, budget);
    PK_ASSIGN_OR_RETURN(answer.proved_optimal, search.Run(answer.paths));
    answer.paths.clear();
    answer.shared_links.clear();
    answer.disjoint_count = 1;
    if (search.best().has_value()) {
      const PathPair& pair = *search.best();
      answer.paths = {pair[0]->path, pair[1]->path};
      std::sort(answer.paths.begin(), answer.paths.end());
      for (const Risk risk : SharedRisks(pair)) {
        (risk < kLinkRisk ? answer.shared_groups : answer.shared_links)
            .push_back(static_cast<uint32_t>(risk % kLinkRisk));
      }
      if (answer.shared_groups.empty() && answer.shared_links.empty()) answer.disjoint_count = 2;
    } else if (!answer.proved_optimal) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the search stopped at its limit of ", options.max_searches, " shortest paths or ",
          options.max_visits,
          " visits to nodes without finding a pair that shares no risk group or proving that there "
          "is none; ask for the least overlap to get the best pair found"));
    }
  } else {
    // The only path, if it is taken twice, shares its groups too.
    std::vector<GroupId>& shared = answer.shared_groups;
    for (const LinkIndex link : answer.shared_links) {
      for (const GroupId group : groups(link)) shared.push_back(group);
    }
    std::sort(shared.begin(), shared.end());
    shared.erase(std::unique(shared.begin(), shared.end()), shared.end());
  }
  for (Path& path : answer.paths) path.weight += weights.Offset(source, target);
  return answer;
}

}  // namespace pathkeeper
