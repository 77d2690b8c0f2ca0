#ifndef PATHKEEPER_TESTS_SERVER_STORE_SQLITE_FAULTY_DISK_H_
#define PATHKEEPER_TESTS_SERVER_STORE_SQLITE_FAULTY_DISK_H_

#include <functional>
#include <map>
#include <mutex>
#include <string>

#include <sqlite3.h>

namespace pathkeeper {

// While this lives, SQLite's default VFS is one whose writes and syncs can fail. Only one may live
// at a time, and it must outlive the connections that are opened meanwhile.
class FaultyDisk {
 public:
  enum class Call { kWrite, kSync, kGrowIndex };
  // Returns the errno to fail with, or 0.
  using Rule = std::function<int(Call call)>;

  FaultyDisk();
  FaultyDisk(const FaultyDisk&) = delete;
  FaultyDisk& operator=(const FaultyDisk&) = delete;
  ~FaultyDisk();

  // Null for no faults. Each call is made on a copy of the rule.
  void Follow(Rule rule);

  // An empty folder, which is removed with the disk.
  const std::string& folder() const { return folder_; }

  // A copy of the folder as it is, which is what a server that is killed now would leave.
  std::string CopyAsAfterACrash() const;

 private:
  static int Open(sqlite3_vfs* vfs, const char* name, sqlite3_file* file, int flags, int* opened);
  static const sqlite3_io_methods& RealMethods(const sqlite3_file* file);
  static bool Fails(Call call);

  // A file's methods, with the real ones behind them.
  struct Methods {
    sqlite3_io_methods faulty;
    const sqlite3_io_methods* real;
  };

  static inline FaultyDisk* current_ = nullptr;

  std::string root_;
  std::string folder_;
  sqlite3_vfs* const real_ = sqlite3_vfs_find(nullptr);
  sqlite3_vfs faulty_ = *real_;
  std::mutex mutex_;
  Rule rule_;
  std::map<const sqlite3_io_methods*, Methods> methods_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SERVER_STORE_SQLITE_FAULTY_DISK_H_
