#ifndef PATHKEEPER_SERVER_STORE_SHARED_JOURNAL_H_
#define PATHKEEPER_SERVER_STORE_SHARED_JOURNAL_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper {

// A journal that other servers write to as well. A read sees every write that ended before it.
//
// Any call may be UNAVAILABLE. A write may also fail in doubt (see doubt.h). If it takes effect
// after all, it does so once, and only on the state that it expected.
//
// The positions that a caller passes must be those that its own reads and writes have led to. Once
// the journal has turned out to have lost one of those writes, calls are FAILED_PRECONDITION.
class SharedJournal : public Journal {
 public:
  // Is told where logs end, at times late or twice. The functions must not block.
  struct Follower {
    std::function<void(const LogPosition& end)> moved;  // The uid is empty if the graph is gone.
    // All of them, every so often. So nothing is missed for long, whatever becomes of `moved`.
    std::function<void(const std::vector<LogPosition>& ends)> surveyed;
  };

  virtual void Follow(Follower follower) = 0;

  // As ReadEntries, but gives only entries that came with the news, which may be none. It asks
  // nobody, and so may stop short of the end.
  virtual absl::StatusOr<LogExtent> ReadHeard(const LogPosition& after, Sink sink) = 0;

  // Returns once the follower's last call has.
  virtual void StopFollowing() = 0;

  // Not OK while the journal is known to be out of reach. Calls then fail at once.
  virtual absl::Status outage() const = 0;

  // Since the last survey before the outage. 0 without one.
  virtual double outage_seconds() const = 0;

  // The winner of a race is ready for the next before the loser has caught up, and so would win
  // them all. Hence an Append that is ABORTED joins a queue, which other appends may not jump. The
  // caller awaits its turn before it catches up, and gives the turn up if it appends nothing after
  // all. Neither call does anything for a caller who is not in the queue.
  virtual absl::Status AwaitTurn(const std::string& graph) = 0;
  virtual void GiveUpTurn(const std::string& graph) = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SHARED_JOURNAL_H_
