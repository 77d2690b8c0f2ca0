#ifndef PATHKEEPER_SERVER_STORE_ETCD_MONITOR_H_
#define PATHKEEPER_SERVER_STORE_ETCD_MONITOR_H_

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <stop_token>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/client.h"
#include "pathkeeper/server/store/etcd/inbox.h"
#include "pathkeeper/server/store/etcd/layout.h"
#include "pathkeeper/server/store/shared_journal.h"

namespace pathkeeper::etcd {

// Keeps an eye on etcd. A watch tells at once of each head that moves, and fills the inbox. A
// survey of all heads, which needs a quorum, follows each start of the watch and repeats every
// fifth of the timeout. So a watch that breaks, stalls or is compacted loses nothing.
//
// No cluster is restored from a backup without breaking the watch. So the survey after a break has
// the follower read every graph's log, which checks its history. Thread-safe.
class Monitor {
 public:
  Monitor(Client& client, const Layout& layout, Inbox& inbox)
      : client_(client), layout_(layout), inbox_(inbox) {}

  // Where every log ends. Marks a journal that is new with the format version.
  absl::StatusOr<std::vector<LogPosition>> Survey(const std::stop_token& stop = {});

  void Start(SharedJournal::Follower follower);
  void Stop();

  // The failure of the last survey.
  absl::Status outage() const;
  double outage_seconds() const;

 private:
  // What one watch has brought, from its start until it breaks.
  struct Heard {
    bool trusted = false;
    std::map<std::string, KnownEnd> ends;  // The last entry of each graph.
  };

  absl::StatusOr<std::vector<LogPosition>> ReadHeads(const std::stop_token& stop);
  void KeepSurveying(const std::stop_token& stop);
  void KeepWatching(const std::stop_token& stop);
  void TakeEvents(const WatchResponse& response, Heard& heard);
  void TakeEntry(const LogPosition& end, std::string_view record, Heard& heard);

  Client& client_;
  const Layout& layout_;
  Inbox& inbox_;
  SharedJournal::Follower follower_;

  mutable std::mutex mutex_;
  absl::Status outage_;
  Clock::time_point last_survey_ = Clock::now();  // The start of the last that succeeded.
  bool survey_due_ = false;
  std::atomic<bool> watch_broke_ = false;  // Since the start of the last survey.
  std::condition_variable_any survey_asked_;

  std::jthread surveyor_;
  std::jthread watcher_;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_MONITOR_H_
