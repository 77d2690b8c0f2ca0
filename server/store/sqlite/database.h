#ifndef PATHKEEPER_SERVER_STORE_SQLITE_DATABASE_H_
#define PATHKEEPER_SERVER_STORE_SQLITE_DATABASE_H_

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace pathkeeper {

// A connection to SQLite. A full disk is RESOURCE_EXHAUSTED, a file that is not what the statements
// expect is DATA_LOSS, and other errors are UNAVAILABLE. Not thread-safe.
class Database {
 public:
  enum class Access { kRead, kWrite, kCreate };

  struct Blob {
    std::string_view bytes;
  };
  using Values = std::initializer_list<std::variant<uint64_t, std::string_view, Blob>>;

  // Valid during the call that it is passed to.
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

    uint64_t Number(int column) const;
    std::string_view Bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  // `path` must be absolute. `parameters` are those of an SQLite URI.
  static absl::StatusOr<Database> Open(const std::string& path, Access access,
                                       const char* parameters = "");

  // Runs any number of statements.
  absl::Status Script(const std::string& sql);

  // In these three, `sql` is one statement and a literal. It is compiled only once.
  absl::Status Run(const char* sql, Values values = {});
  absl::Status Query(const char* sql, Values values,
                     absl::FunctionRef<absl::Status(const Row&)> each);
  absl::StatusOr<uint64_t> QueryNumber(const char* sql);

  // Ends the open transaction. An error is in doubt unless the commit is sure not to be on disk.
  absl::Status Commit();

 private:
  struct Closer {
    void operator()(sqlite3* connection) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  Database() = default;

  absl::Status Check(int code) const;
  absl::StatusOr<sqlite3_stmt*> Prepare(const char* sql);

  std::unique_ptr<sqlite3, Closer> connection_;
  absl::flat_hash_map<const char*, std::unique_ptr<sqlite3_stmt, Closer>> statements_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SQLITE_DATABASE_H_
