#ifndef PATHKEEPER_SERVER_STORE_SQLITE_TABLES_H_
#define PATHKEEPER_SERVER_STORE_SQLITE_TABLES_H_

// The rows of the SQLite journal. Each carries a checksum of its key and content, because SQLite
// checks only its own structure.

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/journal.h"
#include "pathkeeper/server/store/sqlite/database.h"

namespace pathkeeper {

// A graph's entries are the records that its uid owns, and its chunks those that its snapshot owns.
// Both are numbered from 1.
inline constexpr char kJournalSchema[] = R"(
  CREATE TABLE graphs (
    name TEXT PRIMARY KEY, uid TEXT NOT NULL, snapshot TEXT NOT NULL, chunks INTEGER NOT NULL,
    snapshot_sequence INTEGER NOT NULL, last_sequence INTEGER NOT NULL, checksum INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE records (
    owner TEXT NOT NULL, number INTEGER NOT NULL, checksum INTEGER NOT NULL, payload BLOB NOT NULL,
    PRIMARY KEY (owner, number)
  );
)";

// A row of `graphs`. Writing it is what publishes a snapshot or an entry.
struct GraphHead {
  std::string name;
  std::string uid;
  std::string snapshot;
  uint64_t chunks = 0;
  uint64_t snapshot_sequence = 0;
  uint64_t last_sequence = 0;
};

// An owner's records, up to and with number `last`.
struct RecordRange {
  std::string owner;
  uint64_t last = std::numeric_limits<int64_t>::max();
};

absl::StatusOr<std::vector<GraphHead>> SelectHeads(Database& database);
absl::StatusOr<std::optional<GraphHead>> SelectHead(Database& database, const std::string& name);
absl::Status PutHead(Database& database, const GraphHead& head);
absl::Status DeleteHead(Database& database, const std::string& name);

absl::Status InsertRecord(Database& database, const std::string& owner, uint64_t number,
                          std::string_view payload);

// Reads those after number `after`, none of which may be missing. Errors call a record a `noun`.
absl::Status SelectRecords(Database& database, const RecordRange& range, uint64_t after,
                           const char* noun, Journal::Sink sink);

// Deletes as many as a short commit can, and returns whether any may be left.
absl::StatusOr<bool> DeleteSomeRecords(Database& database, const RecordRange& range);

// The records that no graph needs. Those of a snapshot that is being written are among them.
absl::StatusOr<std::vector<RecordRange>> SelectUnusedRecords(Database& database);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SQLITE_TABLES_H_
