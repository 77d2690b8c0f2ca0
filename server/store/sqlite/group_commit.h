#ifndef PATHKEEPER_SERVER_STORE_SQLITE_GROUP_COMMIT_H_
#define PATHKEEPER_SERVER_STORE_SQLITE_GROUP_COMMIT_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/server/store/journal.h"
#include "pathkeeper/server/store/sqlite/data_directory.h"

namespace pathkeeper {

// Shares a data directory between threads. The writes that arrive during one commit all go into
// the next, and so share its wait for the disk.
class GroupCommit {
 public:
  using Work = absl::FunctionRef<absl::Status(Database&)>;

  GroupCommit(std::unique_ptr<DataDirectory> directory, JournalObserver observer);

  absl::Status CheckIntegrity();
  absl::Status Read(Work read);

  // Returns once `write` is on disk, or has failed and, unless in doubt, left nothing. It may run
  // on another thread, and more than once. It may return ABORTED only before it has written
  // anything.
  absl::Status Write(Work write);

  void Checkpoint();  // As DataDirectory's.

 private:
  struct Job {
    Work write;
    absl::Status status;
    bool done = false;  // Under queue_mutex_.
  };

  void CommitGroup(std::span<Job* const> group);
  absl::Status Attempt(std::span<Job* const> group);
  absl::Status ReportFailure(const absl::Status& cause);

  const JournalObserver observer_;

  std::mutex directory_mutex_;
  const std::unique_ptr<DataDirectory> directory_;
  bool failing_ = false;

  std::mutex queue_mutex_;
  std::condition_variable group_ended_;
  std::vector<Job*> waiting_;
  bool committing_ = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SQLITE_GROUP_COMMIT_H_
