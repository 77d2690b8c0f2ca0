#ifndef PATHKEEPER_SERVER_ACCESS_WATCHED_FILES_H_
#define PATHKEEPER_SERVER_ACCESS_WATCHED_FILES_H_

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace pathkeeper {

// Files that take effect together, and again whenever they change. It compares contents, not times,
// so it follows every way of replacing a file, a swapped link included. Not thread-safe.
class WatchedFiles {
 public:
  using Contents = std::vector<std::string>;  // Empty for an empty path.
  // Puts the contents into effect and describes them, or changes nothing and says why.
  using Adopt = std::function<absl::StatusOr<std::string>(const Contents&)>;

  // `what` names the files in the log.
  WatchedFiles(std::string what, std::vector<std::string> paths, Adopt adopt)
      : what_(std::move(what)), paths_(std::move(paths)), adopt_(std::move(adopt)) {}

  absl::Status Load();

  // Adopts a change once two calls in a row have seen it, so that files are not caught half
  // written, and logs the outcome once.
  void Poll();

 private:
  absl::StatusOr<Contents> Read() const;
  absl::Status Try(const char* verb);

  std::string what_;
  std::vector<std::string> paths_;
  Adopt adopt_;
  absl::StatusOr<Contents> seen_;
  absl::StatusOr<Contents> tried_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_ACCESS_WATCHED_FILES_H_
