#include "pathkeeper/core/ranking/detour_search.h"

#include <algorithm>

namespace pathkeeper {
namespace {

// Most searches end before they have done this much work, and are spared the flood.
constexpr size_t kWorkBeforeFlood = 16;

}  // namespace

DetourSearch::Result DetourSearch::Run(Listing& listing, Sidetracks& sidetracks,
                                       const Trail& prefix, const Request& request,
                                       std::vector<Hop>& detour) {
  Weight weight = request.first.weight + sidetracks.distance(request.first.node);
  if (weight >= request.limit) return {};
  Start(listing, sidetracks, prefix, request.limit);
  Visit visit{request.first, 0};
  for (size_t turns = 0;; ++turns) {
    if (!IsClosed(visit.hop.node)) {
      const JunctionId junction = sidetracks.Find(visit.hop.node);
      if (IsClear(junction)) {
        Trace(visit, detour);
        return {.weight = weight, .found = true, .work = turns + visits_.size()};
      }
      VisitUpToPrefix(junction, visit);
    }

    const size_t work = turns + visits_.size();
    while (!connected_ && flood_work_ < work) {
      if (!Flood(listing)) return {.work = work};
    }
    if (turns_.empty() || !listing.Spend(1)) return {.work = work};
    weight = turns_.top().key;
    if (weight > request.rival && work >= request.patience) return {.weight = weight, .work = work};

    const Turn turn = turns_.Pop().value;
    const Sidetrack sidetrack = sidetracks[turn.sidetrack];
    Offer(weight - sidetrack.loss, {sidetracks.After(turn.sidetrack), turn.visit});
    visit = {{sidetrack.head, sidetrack.arc, weight - sidetracks.distance(sidetrack.head)},
             turn.visit};
  }
}

void DetourSearch::Start(const Listing& listing, Sidetracks& sidetracks, const Trail& prefix,
                         Weight limit) {
  sidetracks_ = &sidetracks;
  prefix_ = &prefix;
  limit_ = limit;
  marks_.Reset(listing.graph().node_count());
  visits_.resize(1);
  turns_.Clear();
  flood_.clear();
  flood_next_ = 0;
  flood_work_ = kWorkBeforeFlood;
  connected_ = false;
}

// `weight` is that of the path that keeps to the tree instead.
void DetourSearch::Offer(Weight weight, const Turn& turn) {
  weight += (*sidetracks_)[turn.sidetrack].loss;
  if (weight < limit_) turns_.Push(weight, turn);
}

// The path from a clear node cannot meet the hops that led to it, none of which is clear.
bool DetourSearch::IsClear(JunctionId junction) {
  for (; junction != kTargetJunction; junction = sidetracks_->junction(junction).next) {
    if (IsClosed(sidetracks_->junction(junction).node)) return false;
  }
  return true;
}

// Visits `junction`, and the others that the tree leads to from it at no loss.
void DetourSearch::VisitUpToPrefix(JunctionId junction, Visit visit) {
  const Weight weight = visit.hop.weight + sidetracks_->junction(junction).distance;
  do {
    marks_[visit.hop.node].visited = true;
    const auto index = static_cast<uint32_t>(visits_.size());
    visits_.push_back(visit);
    Offer(weight, {sidetracks_->First(junction), index});
    const Junction& from = sidetracks_->junction(junction);
    const Junction& to = sidetracks_->junction(from.next);
    visit = {{to.node, from.arc, weight - to.distance}, index};
    junction = from.next;
  } while (!IsClosed(visit.hop.node));
}

void DetourSearch::Trace(const Visit& last, std::vector<Hop>& detour) const {
  const auto start = static_cast<ptrdiff_t>(detour.size());
  detour.push_back(last.hop);
  for (uint32_t i = last.before; i != 0; i = visits_[i].before) detour.push_back(visits_[i].hop);
  std::reverse(detour.begin() + start, detour.end());
}

// Floods from one more node, and returns false if that shows the target to be out of reach.
bool DetourSearch::Flood(const Listing& listing) {
  const GraphView& graph = listing.graph();
  if (flood_.empty()) {
    flood_.push_back(listing.target());
    marks_[listing.target()].flooded = true;
  }
  const std::span<const Arc> arcs = graph.In(flood_[flood_next_++]);
  flood_work_ += 1 + arcs.size();
  for (const Arc& arc : arcs) {
    if (!arc.open() || !graph.relays(arc.neighbor) || prefix_->Contains(arc.neighbor)) continue;
    Marks& marks = marks_[arc.neighbor];
    connected_ |= marks.visited;
    if (!marks.flooded) flood_.push_back(arc.neighbor);
    marks.flooded = true;
  }
  return connected_ || flood_next_ < flood_.size();
}

}  // namespace pathkeeper
