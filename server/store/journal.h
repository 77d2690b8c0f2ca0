#ifndef PATHKEEPER_SERVER_STORE_JOURNAL_H_
#define PATHKEEPER_SERVER_STORE_JOURNAL_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace pathkeeper {

// Of the records in pathkeeper/storage/v1, and of how a journal lays them out.
inline constexpr uint64_t kJournalFormat = 1;

// A place in one graph's log: after entry number `sequence`, or at 0 before the first. It is not
// the revision, since an entry may hold many batches, or a change of tracking and none.
struct LogPosition {
  std::string graph;
  std::string uid;
  uint64_t sequence = 0;
};

// The entries that a log holds: those after `snapshot_sequence`, up to `last_sequence`.
struct LogExtent {
  uint64_t snapshot_sequence = 0;
  uint64_t last_sequence = 0;
};

// How a journal is doing. The functions must be thread-safe.
struct JournalObserver {
  std::function<void(double seconds)> committed = [](double) {};
  std::function<void()> failed = [] {};
  std::function<void()> overtaken = [] {};  // Another server appended first.
  std::function<void()> looked_up = [] {};  // A write whose outcome was not known.
  std::function<void(size_t bytes)> measured = [](size_t) {};
};

// Durable storage that holds, for each graph, a snapshot in chunks and a log of the entries since.
// Chunks and entries are opaque, not empty, and of any size.
//
// A write blocks until it is durable, and is whole or absent after a crash. Each one states what
// its caller believes to be stored, and is ABORTED, without effect, if that is not so. Several
// servers can therefore share a journal: the loser of a race reads what it missed and tries again.
//
// Reads change nothing, and report damage as DATA_LOSS. Thread-safe.
class Journal {
 public:
  // Takes each record in turn, and must not call the journal. An error ends the reading.
  using Sink = absl::FunctionRef<absl::Status(std::string_view record)>;
  // Gives the next chunk, or an empty one at the end. An error abandons the snapshot.
  using ChunkSource = absl::FunctionRef<absl::StatusOr<std::string>()>;

  virtual ~Journal() = default;

  // Where it is, for messages.
  virtual std::string name() const = 0;

  // The names of the graphs.
  virtual absl::StatusOr<std::vector<std::string>> List() = 0;

  // Returns the position that the snapshot was taken at. NOT_FOUND if there is no such graph.
  virtual absl::StatusOr<LogPosition> ReadSnapshot(const std::string& graph, Sink sink) = 0;

  // Reads to the end of the log. ABORTED if it no longer reaches back to `after`, or the graph was
  // replaced or removed: start again from the snapshot.
  virtual absl::StatusOr<LogExtent> ReadEntries(const LogPosition& after, Sink sink) = 0;

  // Starts a log at `start`, in place of the graph with `replaced_uid` or, if that is empty, of
  // none.
  virtual absl::Status Create(const LogPosition& start, const std::string& replaced_uid,
                              ChunkSource chunks) = 0;

  // Adds an entry to the log that ends at `end`.
  virtual absl::Status Append(const LogPosition& end, std::string_view entry) = 0;

  // Puts a snapshot in place of the older one and of the entries up to `at`. Other writes, to this
  // graph too, go on meanwhile.
  virtual absl::Status Compact(const LogPosition& at, ChunkSource chunks) = 0;

  virtual absl::Status Remove(const std::string& graph, const std::string& uid) = 0;
};

// Says that the journal called `name` cannot be used, because of `cause`, and what to do about it.
absl::Status RefuseJournal(const std::string& name, const absl::Status& cause);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_JOURNAL_H_
