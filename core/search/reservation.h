#ifndef PATHKEEPER_CORE_SEARCH_RESERVATION_H_
#define PATHKEEPER_CORE_SEARCH_RESERVATION_H_

#include <cstddef>
#include <utility>

#include "pathkeeper/core/base/budget.h"

namespace pathkeeper {

// Memory counted against a budget, which must outlive it, for as long as it lives.
class Reservation {
 public:
  explicit Reservation(Budget& budget) : budget_(budget) {}
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() { Clear(); }

  void Clear() { budget_.Release(std::exchange(bytes_, 0)); }

  // Returns whether the budget allows `bytes` more.
  [[nodiscard]] bool Add(size_t bytes) {
    if (!budget_.Reserve(bytes)) return false;
    bytes_ += bytes;
    return true;
  }

 private:
  Budget& budget_;
  size_t bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_RESERVATION_H_
