#ifndef PATHKEEPER_CORE_FORMATS_READ_CHANGES_READ_CHANGES_H_
#define PATHKEEPER_CORE_FORMATS_READ_CHANGES_READ_CHANGES_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/core/model/model.h"

namespace pathkeeper {

struct ChangeLine {
  size_t line = 0;              // Counted from 1.
  absl::StatusOr<Batch> batch;  // An error starts with "line N: ".
  std::string notice;           // Something assumed in reading the line, or empty.
};

// Reads an update file, JSON lines or CSV, one batch at a time. Not thread-safe.
//
//   while (std::optional<ChangeLine> next = reader.Next()) { ... }
class ChangeReader {
 public:
  // Opens a file, or standard input if `path` is "-". Of the options, those about costs and
  // direction do not apply.
  static absl::StatusOr<ChangeReader> Open(const std::string& path,
                                           const ReadOptions& options = {});

  // The same for the content of a file, which must outlive the reader.
  static absl::StatusOr<ChangeReader> FromBytes(std::string_view bytes,
                                                const ReadOptions& options = {});

  ChangeReader(ChangeReader&&) noexcept;
  ChangeReader& operator=(ChangeReader&&) noexcept;
  ~ChangeReader();

  // The next batch, or nothing at the end. Blocks until its line has arrived and no longer.
  // Reading carries on after a malformed line; after an error that spoils the rest, such as broken
  // gzip or a wrong CSV header, comes the end.
  std::optional<ChangeLine> Next();

  // After the end: something assumed about the lines that follow the last batch, or empty.
  const std::string& last_notice() const;

 private:
  class Impl;
  explicit ChangeReader(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_FORMATS_READ_CHANGES_READ_CHANGES_H_
