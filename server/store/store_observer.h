#ifndef PATHKEEPER_SERVER_STORE_STORE_OBSERVER_H_
#define PATHKEEPER_SERVER_STORE_STORE_OBSERVER_H_

#include <functional>

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper {

// How a GraphStore is doing. The functions must be thread-safe.
struct StoreObserver {
  std::function<void(double seconds)> repaired = [](double) {};      // Once for each round.
  std::function<void(double seconds)> acknowledged = [](double) {};  // Since the batch arrived.
  std::function<void()> compacted = [] {};  // A snapshot took the place of a graph's log.
  std::function<void()> reloaded = [] {};   // A graph had fallen behind its log.
  JournalObserver journal;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_STORE_OBSERVER_H_
