#include "pathkeeper/server/access/watched_files.h"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

absl::StatusOr<std::string> ReadSmallFile(const std::string& path) {
  constexpr size_t kMaxBytes = size_t{4} << 20;
  const auto failure = [&](const std::string& why) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", Quote(path), ": ", why));
  };
  // This also turns away a pipe, which could not be read again and might block for ever.
  std::error_code error;
  const size_t size = std::filesystem::file_size(path, error);
  if (error) return failure(error == std::errc::not_supported ? "not a file" : error.message());
  if (size > kMaxBytes) return failure("it is larger than 4 MiB");
  const std::ifstream file(path, std::ios::binary);
  if (!file) return failure(std::generic_category().message(errno));
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

}  // namespace

absl::Status WatchedFiles::Load() {
  seen_ = Read();
  return Try("loaded");
}

void WatchedFiles::Poll() {
  const absl::StatusOr<Contents> before = std::exchange(seen_, Read());
  if (seen_ != before || seen_ == tried_) return;
  if (const absl::Status status = Try("reloaded"); !status.ok()) {
    spdlog::error("{}; the old ones stay in force", std::string(status.message()));
  }
}

absl::StatusOr<WatchedFiles::Contents> WatchedFiles::Read() const {
  Contents contents(paths_.size());
  for (size_t i = 0; i < paths_.size(); ++i) {
    if (paths_[i].empty()) continue;
    PK_ASSIGN_OR_RETURN(contents[i], ReadSmallFile(paths_[i]));
  }
  return contents;
}

absl::Status WatchedFiles::Try(const char* verb) {
  tried_ = seen_;
  const absl::StatusOr<std::string> outcome = seen_.ok() ? adopt_(*seen_) : seen_.status();
  if (!outcome.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot use ", what_, ": ", outcome.status().message()));
  }
  spdlog::info("{} {}: {}", verb, what_, *outcome);
  return absl::OkStatus();
}

}  // namespace pathkeeper
