#ifndef PATHKEEPER_CORE_RANKING_LISTING_H_
#define PATHKEEPER_CORE_RANKING_LISTING_H_

#include <algorithm>
#include <cstddef>

#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/ranking_query.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {

// One query on its way through an algorithm: what is asked, where the answers go, and whether to go
// on. An algorithm returns as soon as any call here says no; status() then tells why.
//
// k is positive, the ends differ unless walks are listed, and no weight is negative unless the
// algorithm says that it may be.
class Listing {
 public:
  // A walk heavier than this is an error, so adding a path to one that was listed cannot overflow.
  static constexpr Weight kMaxWeight = kInfinity - 1;

  // Everything passed must outlive the listing.
  Listing(const GraphView& graph, const RankingQuery& query, Budget& budget, PathSink sink)
      : graph_(graph),
        query_(query),
        budget_(budget),
        reservation_(budget),
        sink_(sink),
        wanted_(query.k) {}

  const GraphView& graph() const { return graph_; }
  const RankingQuery& query() const { return query_; }
  NodeIndex source() const { return query_.source; }
  NodeIndex target() const { return query_.target; }
  Weight max_weight() const { return std::min(query_.max_weight, kMaxWeight); }
  size_t wanted() const { return wanted_; }  // How many more paths.
  Budget& budget() const { return budget_; }

  // Whether a path to the target may come to `node`.
  bool MayEnter(NodeIndex node) const { return graph_.relays(node) || node == query_.target; }

  // Hands over the next path, unless it is too heavy, and returns whether another is wanted.
  [[nodiscard]] bool Add(const Path& path) {
    if (path.weight > query_.max_weight && query_.max_weight < kInfinity) return false;
    if (path.weight > kMaxWeight) {
      return Fail(
          absl::OutOfRangeError("the next walk costs more than can be held exactly; ask for fewer, "
                                "or set a highest cost"));
    }
    if (!Spend(1 + path.arcs.size())) return false;
    wanted_ = sink_(path) ? wanted_ - 1 : 0;
    return wanted_ > 0;
  }

  [[nodiscard]] bool Spend(size_t steps) { return budget_.Spend(steps); }

  // Declares that the algorithm's growing containers now hold `bytes` in all. Twice as much is
  // reserved, since that is what a vector takes when it next grows.
  [[nodiscard]] bool Hold(size_t bytes) {
    if (2 * bytes <= held_) return true;
    if (!reservation_.Add(2 * bytes - held_)) return false;
    held_ = 2 * bytes;
    return true;
  }

  // Declares that they are gone.
  void HoldNothing() {
    reservation_.Clear();
    held_ = 0;
  }

  // Ends the listing with an error, and returns false.
  bool Fail(const absl::Status& status) {
    failure_.Update(status);
    return false;
  }
  const absl::Status& status() const { return failure_.ok() ? budget_.status() : failure_; }

 private:
  const GraphView& graph_;
  const RankingQuery& query_;
  Budget& budget_;
  Reservation reservation_;
  PathSink sink_;
  size_t wanted_;
  size_t held_ = 0;
  absl::Status failure_;
};

template <typename Container>
size_t BytesOf(const Container& items) {
  return items.size() * sizeof(typename Container::value_type);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_LISTING_H_
