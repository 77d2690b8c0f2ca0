#ifndef PATHKEEPER_CORE_FORMATS_TEXT_LINE_READER_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_LINE_READER_H_

// Lines end in LF, CRLF or CR, and are counted from 1.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/text/byte_stream.h"

namespace pathkeeper::formats {

//   while (lines.Next()) { ... lines.line() ... }
//   return lines.status();
class LineReader {
 public:
  // Either input must outlive the reader.
  LineReader(std::string_view text, size_t max_line_bytes)
      : chunk_(text), max_line_bytes_(max_line_bytes) {}
  LineReader(ByteStream& stream, size_t max_line_bytes)
      : stream_(&stream), max_line_bytes_(max_line_bytes) {}

  // Moves on, waiting for nothing beyond the line's end. False at the end or after an error.
  bool Next();

  // Makes the next call of Next() stay on this line.
  void Repeat() { repeat_ = true; }

  // Part of the text or, from a stream, good until the next call of Next().
  std::string_view line() const { return line_; }
  size_t number() const { return number_; }
  uint64_t bytes_read() const { return bytes_read_; }
  const absl::Status& status() const { return status_; }

 private:
  bool Refill();
  size_t FindLineEnd();
  bool Fail(const absl::Status& status);

  ByteStream* stream_ = nullptr;
  std::string_view chunk_;
  size_t max_line_bytes_;
  size_t plain_bytes_ = 0;  // How many at the start of chunk_ are known not to be CR.
  bool after_cr_ = false;
  bool repeat_ = false;
  std::string partial_;  // A line that spans chunks.
  std::string_view line_;
  size_t number_ = 0;
  uint64_t bytes_read_ = 0;
  absl::Status status_;
};

// Finds the lines of places in a text, in time proportional to the distance from the last place.
class LineCounter {
 public:
  explicit LineCounter(std::string_view text, size_t first_line = 1)
      : text_(text), line_(first_line) {}

  size_t LineAt(size_t offset);

 private:
  bool EndsLine(size_t offset) const;

  std::string_view text_;
  size_t offset_ = 0;
  size_t line_;
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_LINE_READER_H_
