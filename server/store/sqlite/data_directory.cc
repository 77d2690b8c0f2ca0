#include "pathkeeper/server/store/sqlite/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/journal.h"

namespace pathkeeper {
namespace {

namespace fs = std::filesystem;

constexpr char kDatabaseFile[] = "journal.db";
constexpr char kWalFile[] = "journal.db-wal";
constexpr char kUnfinishedFile[] = "journal.db.new";

// SQLite takes a write-ahead log that is damaged or missing for one that ends early, and would
// quietly serve an older state. So the number of commits is also kept outside it. That copy is
// written after each commit and never synced: it may lag, but it cannot lead.
constexpr char kMarkFile[] = "journal.mark";

constexpr uint64_t kApplicationId = 0x504b4a4c;  // "PKJL"

// Overwriting what is deleted, which Debian's SQLite does by default, would double the writing.
constexpr char kWriterSettings[] = R"(
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA secure_delete = OFF;
  PRAGMA journal_size_limit = 8388608;
)";

// With less room than this on the disk, the write-ahead log is emptied after every commit.
constexpr size_t kLittleRoom = 16 << 20;
// The database leaves this much free, for the commits that delete.
constexpr size_t kReservedRoom = 1 << 20;

// The free bytes of the disk, up to a number that no commit comes near.
size_t RoomOn(int directory) {
  constexpr size_t kPlenty = size_t{16} << 30;
  struct statvfs disk{};
  if (fstatvfs(directory, &disk) != 0 || disk.f_blocks == 0) return kPlenty;
  return std::min<size_t>(disk.f_bavail * disk.f_frsize, kPlenty);
}

absl::Status SystemError(const std::string& what, int cause = errno) {
  return absl::FailedPreconditionError(
      absl::StrCat(what, ": ", std::generic_category().message(cause),
                   "; give --data-dir a directory that this user can write"));
}

bool Exists(const fs::path& file) { return access(file.c_str(), F_OK) == 0; }

size_t SizeOrZero(const fs::path& file) {
  std::error_code error;
  const size_t size = fs::file_size(file, error);
  return error ? 0 : size;
}

// Each new directory is synced into its parent, or a power cut could take the whole store with it.
absl::Status MakeDirectories(const fs::path& path) {
  fs::path parent;
  for (const fs::path& name : path) {
    const fs::path directory = parent / name;
    if (!Exists(directory)) {
      if (mkdir(directory.c_str(), 0750) != 0 && errno != EEXIST) {
        return SystemError("cannot make " + directory.string());
      }
      if (const int file = open(parent.c_str(), O_RDONLY | O_CLOEXEC); file >= 0) {
        fsync(file);
        close(file);
      }
    }
    parent = directory;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<DataDirectory>> DataDirectory::Open(const std::string& path,
                                                                   const char* schema) {
  std::error_code error;
  std::unique_ptr<DataDirectory> directory(new DataDirectory(fs::absolute(path, error)));
  if (error) return SystemError("cannot find it", error.value());
  PK_RETURN_IF_ERROR(MakeDirectories(directory->path_));
  PK_RETURN_IF_ERROR(directory->Lock());
  PK_RETURN_IF_ERROR(directory->CreateIfNew(schema));
  PK_RETURN_IF_ERROR(directory->CheckFormat());
  PK_RETURN_IF_ERROR(directory->CheckMark());
  return directory;
}

DataDirectory::~DataDirectory() {
  database_.reset();
  if (mark_ >= 0) close(mark_);
  if (directory_ >= 0) close(directory_);
}

absl::Status DataDirectory::CheckIntegrity() {
  PK_ASSIGN_OR_RETURN(Database* const reader, database());
  return reader->Query("PRAGMA integrity_check(1)", {}, [](const Database::Row& row) {
    const std::string_view verdict = row.Bytes(0);
    if (verdict == "ok") return absl::OkStatus();
    return absl::DataLossError(std::string(verdict.substr(verdict.rfind('\n') + 1)));
  });
}

// Even a read-only connection would make an empty write-ahead log, and write an index of it to a
// file. In exclusive mode it keeps the index in memory, and we have a lock of our own.
absl::StatusOr<Database*> DataDirectory::database() {
  if (!database_) {
    PK_ASSIGN_OR_RETURN(Database reader,
                        Database::Open(path_ / kDatabaseFile, Database::Access::kRead,
                                       Exists(path_ / kWalFile) ? "vfs=unix-none" : "immutable=1"));
    PK_RETURN_IF_ERROR(reader.Script("PRAGMA locking_mode = EXCLUSIVE"));
    database_.emplace(std::move(reader));
  }
  return &*database_;
}

absl::Status DataDirectory::Transact(absl::FunctionRef<absl::Status(Database&)> write) {
  if (!writable_) PK_RETURN_IF_ERROR(OpenForWriting());
  const size_t room = RoomOn(directory_);
  PK_RETURN_IF_ERROR(LimitGrowth(room));
  const absl::Status status = Commit(write);
  if (!status.ok()) database_->Run("ROLLBACK").IgnoreError();  // SQLite may have done so already.
  if (!status.ok() || room < kLittleRoom) Checkpoint();
  PK_RETURN_IF_ERROR(status);
  const std::string mark = absl::StrFormat("%020d\n", ++commits_);
  [[maybe_unused]] const ssize_t written = pwrite(mark_, mark.data(), mark.size(), 0);
  return absl::OkStatus();
}

// If it fails, the commits stay in the log, where they are as safe.
void DataDirectory::Checkpoint() { database_->Run("PRAGMA wal_checkpoint(PASSIVE)").IgnoreError(); }

size_t DataDirectory::bytes() const {
  return SizeOrZero(path_ / kDatabaseFile) + SizeOrZero(path_ / kWalFile);
}

absl::Status DataDirectory::Lock() {
  directory_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory_ < 0) return SystemError("cannot open it");
  if (flock(directory_, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return SystemError("cannot lock it");
    return absl::FailedPreconditionError(
        "another server holds it; stop that one, or give this one its own --data-dir");
  }
  for (const char* file : {".", kDatabaseFile, kWalFile, kMarkFile}) {
    if (faccessat(directory_, file, R_OK | W_OK, AT_EACCESS) != 0 && errno != ENOENT) {
      return SystemError("cannot write " + (path_ / file).lexically_normal().string());
    }
  }
  return absl::OkStatus();
}

// The database gets its name only when it is complete, so an empty one is never a new one.
absl::Status DataDirectory::CreateIfNew(const char* schema) {
  if (SizeOrZero(path_ / kDatabaseFile) > 0) return absl::OkStatus();
  for (const char* file : {kDatabaseFile, kWalFile, kMarkFile}) {
    if (!Exists(path_ / file)) continue;
    return absl::DataLossError(absl::StrCat(kDatabaseFile, " is empty or missing"));
  }
  unlinkat(directory_, kUnfinishedFile, 0);
  {
    PK_ASSIGN_OR_RETURN(Database fresh,
                        Database::Open(path_ / kUnfinishedFile, Database::Access::kCreate));
    PK_RETURN_IF_ERROR(fresh.Script(absl::StrFormat(R"(
      PRAGMA journal_mode = MEMORY;
      PRAGMA synchronous = FULL;
      BEGIN;
      PRAGMA application_id = %d;
      PRAGMA user_version = %d;
      CREATE TABLE store (commits INTEGER NOT NULL);
      INSERT INTO store VALUES (0);
      %s
      COMMIT;)",
                                                    kApplicationId, kJournalFormat, schema)));
  }
  if (renameat(directory_, kUnfinishedFile, directory_, kDatabaseFile) != 0 ||
      fsync(directory_) != 0) {
    return SystemError(absl::StrCat("cannot make ", kDatabaseFile));
  }
  return absl::OkStatus();
}

absl::Status DataDirectory::CheckFormat() {
  PK_ASSIGN_OR_RETURN(Database* const reader, database());
  PK_ASSIGN_OR_RETURN(const uint64_t application, reader->QueryNumber("PRAGMA application_id"));
  PK_ASSIGN_OR_RETURN(const uint64_t format, reader->QueryNumber("PRAGMA user_version"));
  if (application != kApplicationId || format == 0) {
    return absl::DataLossError(absl::StrCat(kDatabaseFile, " is not Pathkeeper's database"));
  }
  if (format <= kJournalFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "its format version is ", format, ", which is newer than this server's ", kJournalFormat,
      "; it was left untouched, so run a newer pathkeeperd, or restore an older backup"));
}

absl::Status DataDirectory::CheckMark() {
  PK_ASSIGN_OR_RETURN(commits_, database_->QueryNumber("SELECT commits FROM store"));
  uint64_t marked = 0;
  std::ifstream(path_ / kMarkFile) >> marked;
  if (marked <= commits_) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat("it holds ", commits_, " of the ", marked, " commits that were made, so ",
                   kWalFile, " is cut short or missing, or ", kDatabaseFile,
                   " is an older copy (to accept the loss, delete ", kMarkFile, ")"));
}

absl::Status DataDirectory::OpenForWriting() {
  database_.reset();  // Closing it later would drop the new connection's POSIX locks.
  PK_ASSIGN_OR_RETURN(Database writer,
                      Database::Open(path_ / kDatabaseFile, Database::Access::kWrite));
  PK_RETURN_IF_ERROR(writer.Script(kWriterSettings));
  PK_ASSIGN_OR_RETURN(page_bytes_, writer.QueryNumber("PRAGMA page_size"));
  database_.emplace(std::move(writer));
  mark_ = openat(directory_, kMarkFile, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
  writable_ = true;
  return absl::OkStatus();
}

// A new page takes room twice: in the write-ahead log, and then in the database. If the log held
// pages that can never move on, nothing could be written again, not even a deletion.
absl::Status DataDirectory::LimitGrowth(size_t room) {
  const size_t growth = (room - std::min(room, kReservedRoom)) / 2;
  const uint64_t pages = (SizeOrZero(path_ / kDatabaseFile) + growth) / page_bytes_;
  if (pages == most_pages_) return absl::OkStatus();
  PK_RETURN_IF_ERROR(database_->Script(absl::StrCat("PRAGMA max_page_count = ", pages)));
  most_pages_ = pages;
  return absl::OkStatus();
}

absl::Status DataDirectory::Commit(absl::FunctionRef<absl::Status(Database&)> write) {
  PK_RETURN_IF_ERROR(database_->Run("BEGIN IMMEDIATE"));
  PK_RETURN_IF_ERROR(write(*database_));
  PK_RETURN_IF_ERROR(database_->Run("UPDATE store SET commits = ?", {commits_ + 1}));
  return database_->Commit();
}

}  // namespace pathkeeper
