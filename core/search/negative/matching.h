#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_MATCHING_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_MATCHING_H_

// This header is also compiled as C++17, as LEMON's matching is not valid C++20.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace pathkeeper {

// Lightest perfect matchings of subsets of some points, of which any two may be paired.
//
// LEMON's blossom algorithm sees only a few candidate pairs for each point. Its dual solution then
// shows whether any other pair could do better; those join the candidates, for later calls too,
// and it runs again. So the result is exact, at the price of a sparse problem.
class Matcher {
 public:
  using Pairs = std::vector<std::pair<uint32_t, uint32_t>>;

  // `weights` is a symmetric matrix of `count` rows, and must outlive the matcher. `spend` is told
  // of the work done, as Budget::Spend is.
  Matcher(size_t count, const int64_t* weights, uint32_t hub, std::function<bool(size_t)> spend);

  // Nothing if `spend` said no. So that the first candidates hold a matching, what is left must be
  // whole couples (2 i, 2 i + 1), except that the hub may stand in for one point.
  std::optional<Pairs> MatchAllBut(const std::vector<uint32_t>& left_out);

 private:
  class Round;

  int64_t weight(uint32_t a, uint32_t b) const { return weights_[a * count_ + b]; }
  bool Spend(size_t steps);
  void AddCandidate(uint32_t a, uint32_t b);

  size_t count_;
  const int64_t* weights_;
  std::function<bool(size_t)> spend_;
  bool stopped_ = false;  // Whether `spend` has said no.
  Pairs candidates_;
  std::vector<bool> is_candidate_;  // Like weights_.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_MATCHING_H_
