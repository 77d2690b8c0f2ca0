#ifndef PATHKEEPER_CORE_RANKING_CANDIDATES_H_
#define PATHKEEPER_CORE_RANKING_CANDIDATES_H_

#include <cstddef>
#include <iterator>
#include <map>
#include <utility>

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// The best paths of disjoint classes, lightest first. Keeps no more than the listing still wants,
// since a class whose best is beyond those can contribute nothing.
//
// A Candidate has weight() and MemoryUsage().
template <typename Candidate>
class Candidates {
 public:
  explicit Candidates(const Listing& listing) : listing_(listing) {}

  bool empty() const { return by_weight_.empty(); }
  size_t MemoryUsage() const { return bytes_; }

  // A heavier candidate is of no use.
  Weight cutoff() const {
    return by_weight_.size() < listing_.wanted() ? listing_.max_weight()
                                                 : by_weight_.rbegin()->first;
  }

  void Offer(Candidate candidate) {
    const Weight weight = candidate.weight();
    if (weight > cutoff()) return;
    bytes_ += sizeof(Candidate) + candidate.MemoryUsage();
    by_weight_.emplace(weight, std::move(candidate));
    if (by_weight_.size() > listing_.wanted()) Take(std::prev(by_weight_.end()));
  }

  // Requires !empty().
  Candidate TakeLightest() { return Take(by_weight_.begin()); }

 private:
  Candidate Take(std::multimap<Weight, Candidate>::iterator place) {
    bytes_ -= sizeof(Candidate) + place->second.MemoryUsage();
    return std::move(by_weight_.extract(place).mapped());
  }

  const Listing& listing_;
  std::multimap<Weight, Candidate> by_weight_;
  size_t bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_CANDIDATES_H_
