#include "pathkeeper/server/store/sqlite/database.h"

#include <cerrno>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include <sqlite3.h>

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// How long to wait for another program, such as one that takes a backup, to let go of a lock.
constexpr int kBusyMilliseconds = 5000;

struct Binder {
  int operator()(uint64_t number) const {
    return sqlite3_bind_int64(statement, place, static_cast<int64_t>(number));
  }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, place, text.data(), text.size(), SQLITE_STATIC,
                               SQLITE_UTF8);
  }
  int operator()(Database::Blob blob) const {
    return sqlite3_bind_blob64(statement, place, blob.bytes.data(), blob.bytes.size(),
                               SQLITE_STATIC);
  }

  sqlite3_stmt* statement;
  int place;
};

}  // namespace

uint64_t Database::Row::Number(int column) const {
  return static_cast<uint64_t>(sqlite3_column_int64(statement_, column));
}

std::string_view Database::Row::Bytes(int column) const {
  const void* const bytes = sqlite3_column_blob(statement_, column);
  return {static_cast<const char*>(bytes),
          static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

void Database::Closer::operator()(sqlite3* connection) const { sqlite3_close_v2(connection); }
void Database::Closer::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

absl::StatusOr<Database> Database::Open(const std::string& path, Access access,
                                        const char* parameters) {
  const std::string uri =
      absl::StrCat("file://", absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3f"}, {"#", "%23"}}),
                   "?", parameters);
  int flags = SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
  flags |= access == Access::kRead ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
  if (access == Access::kCreate) flags |= SQLITE_OPEN_CREATE;

  Database database;
  sqlite3* connection = nullptr;
  errno = 0;
  const int code = sqlite3_open_v2(uri.c_str(), &connection, flags, nullptr);
  database.connection_.reset(connection);
  PK_RETURN_IF_ERROR(database.Check(code));
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, int{access == Access::kRead},
                    nullptr);
  return database;
}

absl::Status Database::Script(const std::string& sql) {
  errno = 0;
  return Check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Database::Run(const char* sql, Values values) {
  return Query(sql, values, [](const Row&) { return absl::OkStatus(); });
}

absl::Status Database::Query(const char* sql, Values values,
                             absl::FunctionRef<absl::Status(const Row&)> each) {
  PK_ASSIGN_OR_RETURN(sqlite3_stmt* const statement, Prepare(sql));
  const absl::Cleanup reset = [statement] {
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
  };
  int place = 0;
  for (const auto& value : values) {
    PK_RETURN_IF_ERROR(Check(std::visit(Binder{statement, ++place}, value)));
  }
  while (true) {
    errno = 0;
    const int code = sqlite3_step(statement);
    if (code != SQLITE_ROW) return Check(code);
    PK_RETURN_IF_ERROR(each(Row(statement)));
  }
}

absl::StatusOr<uint64_t> Database::QueryNumber(const char* sql) {
  absl::StatusOr<uint64_t> number = absl::DataLossError(absl::StrCat(sql, " gives nothing"));
  PK_RETURN_IF_ERROR(Query(sql, {}, [&](const Row& row) {
    number = row.Number(0);
    return absl::OkStatus();
  }));
  return number;
}

// A commit is in the write-ahead log once its last page is written. If the sync then fails, or the
// log's index cannot grow, SQLite rolls back, but would find the commit again after a crash, until
// the next has overwritten it. Some file systems report a lack of room only at the sync.
absl::Status Database::Commit() {
  const absl::Status status = Run("COMMIT");
  if (status.ok()) return absl::OkStatus();
  const int code = sqlite3_extended_errcode(connection_.get());
  const bool unwritten =
      absl::IsResourceExhausted(status) && (code == SQLITE_FULL || code == SQLITE_IOERR_WRITE);
  return unwritten ? status : InDoubt(status);
}

// Of the ways to run out of room, SQLite knows only ENOSPC, and that only when it writes.
absl::Status Database::Check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
  const int cause = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? errno : 0;
  std::string message = sqlite3_errmsg(connection_.get());
  if (cause != 0) absl::StrAppend(&message, " (", std::generic_category().message(cause), ")");
  if (code == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT || cause == EFBIG) {
    return absl::ResourceExhaustedError(message);
  }
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
    return absl::DataLossError(message);
  }
  return absl::UnavailableError(message);
}

absl::StatusOr<sqlite3_stmt*> Database::Prepare(const char* sql) {
  std::unique_ptr<sqlite3_stmt, Closer>& known = statements_[sql];
  if (!known) {
    sqlite3_stmt* statement = nullptr;
    errno = 0;
    PK_RETURN_IF_ERROR(Check(sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr)));
    known.reset(statement);
  }
  return known.get();
}

}  // namespace pathkeeper
