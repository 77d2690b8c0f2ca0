#ifndef PATHKEEPER_SERVER_STORE_SQLITE_DATA_DIRECTORY_H_
#define PATHKEEPER_SERVER_STORE_SQLITE_DATA_DIRECTORY_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/server/store/sqlite/database.h"

namespace pathkeeper {

// The files under --data-dir, held against other servers for as long as this lives. No byte of a
// store that exists is changed before the first Transact, so one that is refused stays as it was
// found. Not thread-safe.
class DataDirectory {
 public:
  // Makes the directory, and a database with `schema`, if there are none.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Open(const std::string& path,
                                                             const char* schema);

  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;
  ~DataDirectory();

  // Checks the structure of the whole database, in time linear in its size.
  absl::Status CheckIntegrity();

  // For reading.
  absl::StatusOr<Database*> database();

  // Runs `write` in a transaction, and returns once that is on disk or rolled back.
  absl::Status Transact(absl::FunctionRef<absl::Status(Database&)> write);

  // Moves the write-ahead log into the database, in time linear in its size. SQLite does so itself
  // in the commit that takes the log past 4 MB. Requires a Transact before it.
  void Checkpoint();

  size_t bytes() const;

 private:
  explicit DataDirectory(std::filesystem::path path) : path_(std::move(path)) {}

  absl::Status Lock();
  absl::Status CreateIfNew(const char* schema);
  absl::Status CheckFormat();
  absl::Status CheckMark();
  absl::Status OpenForWriting();
  absl::Status LimitGrowth(size_t room);
  absl::Status Commit(absl::FunctionRef<absl::Status(Database&)> write);

  const std::filesystem::path path_;
  int directory_ = -1;  // Holds the lock.
  int mark_ = -1;
  std::optional<Database> database_;
  bool writable_ = false;
  uint64_t commits_ = 0;
  uint64_t page_bytes_ = 0;
  uint64_t most_pages_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SQLITE_DATA_DIRECTORY_H_
