#ifndef PATHKEEPER_TESTS_BENCH_SCRATCH_FOLDER_H_
#define PATHKEEPER_TESTS_BENCH_SCRATCH_FOLDER_H_

#include <cstdlib>
#include <filesystem>
#include <string>

#include "pathkeeper/tests/bench/race.h"

namespace pathkeeper::bench {

// A new folder among the temporary files, which is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "pathkeeper-bench-XXXXXX") {
    Require(mkdtemp(path_.data()) != nullptr, "a temporary folder can be made");
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() { std::filesystem::remove_all(path_); }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_SCRATCH_FOLDER_H_
