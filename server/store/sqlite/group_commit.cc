#include "pathkeeper/server/store/sqlite/group_commit.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/stopwatch.h"

namespace pathkeeper {

GroupCommit::GroupCommit(std::unique_ptr<DataDirectory> directory, JournalObserver observer)
    : observer_(std::move(observer)), directory_(std::move(directory)) {
  observer_.measured(directory_->bytes());
}

absl::Status GroupCommit::CheckIntegrity() {
  const std::scoped_lock lock(directory_mutex_);
  return directory_->CheckIntegrity();
}

absl::Status GroupCommit::Read(Work read) {
  const std::scoped_lock lock(directory_mutex_);
  PK_ASSIGN_OR_RETURN(Database* const database, directory_->database());
  return read(*database);
}

absl::Status GroupCommit::Write(Work write) {
  Job job{write};
  std::unique_lock lock(queue_mutex_);
  waiting_.push_back(&job);
  group_ended_.wait(lock, [&] { return job.done || !committing_; });
  if (job.done) return job.status;

  committing_ = true;
  const std::vector<Job*> group = std::exchange(waiting_, {});
  lock.unlock();
  CommitGroup(group);
  lock.lock();
  for (Job* member : group) member->done = true;
  committing_ = false;
  group_ended_.notify_all();
  return job.status;
}

void GroupCommit::Checkpoint() {
  const std::scoped_lock lock(directory_mutex_);
  directory_->Checkpoint();
}

void GroupCommit::CommitGroup(std::span<Job* const> group) {
  const std::scoped_lock lock(directory_mutex_);
  if (const absl::Status first = Attempt(group); first.ok()) {
    if (std::exchange(failing_, false)) spdlog::info("the journal takes writes again");
  } else {
    // A small write may fit where a large one does not.
    for (Job* const& job : group) {
      const absl::Status status = Attempt({&job, 1});
      if (!status.ok()) job->status = ReportFailure(IsInDoubt(first) ? first : status);
    }
  }
  observer_.measured(directory_->bytes());
}

absl::Status GroupCommit::Attempt(std::span<Job* const> group) {
  const Stopwatch stopwatch;
  const auto write_all = [&](Database& database) {
    for (Job* job : group) {
      job->status = job->write(database);
      if (!job->status.ok() && !absl::IsAborted(job->status)) return job->status;
    }
    return absl::OkStatus();
  };
  PK_RETURN_IF_ERROR(directory_->Transact(write_all));
  observer_.committed(stopwatch.seconds());
  return absl::OkStatus();
}

absl::Status GroupCommit::ReportFailure(const absl::Status& cause) {
  const bool full = absl::IsResourceExhausted(cause);
  const std::string message = absl::StrCat(
      "the journal cannot be written, so ",
      IsInDoubt(cause) ? "the write may or may not take effect: " : "nothing was changed: ",
      cause.message(), "; ", full ? "make room on" : "check",
      " the disk of the server's --data-dir, and try again");
  observer_.failed();
  if (!std::exchange(failing_, true)) spdlog::error("{}", message);
  if (IsInDoubt(cause)) return InDoubt(absl::UnavailableError(message));
  return full ? absl::ResourceExhaustedError(message) : absl::UnavailableError(message);
}

}  // namespace pathkeeper
