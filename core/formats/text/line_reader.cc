#include "pathkeeper/core/formats/text/line_reader.h"

#include <algorithm>

#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {

bool LineReader::Next() {
  if (std::exchange(repeat_, false)) return true;
  if (!status_.ok()) return false;
  partial_.clear();
  while (!chunk_.empty() || Refill()) {
    if (std::exchange(after_cr_, false) && chunk_[0] == '\n') {
      chunk_.remove_prefix(1);
      ++bytes_read_;
      continue;
    }
    const size_t end = FindLineEnd();
    if (partial_.size() + end > max_line_bytes_) {
      return Fail(OverLimit("the line", max_line_bytes_, "bytes"));
    }
    const bool whole = end < chunk_.size() || stream_ == nullptr;
    line_ = chunk_.substr(0, end);
    if (!whole || !partial_.empty()) line_ = partial_.append(line_);
    after_cr_ = end < chunk_.size() && chunk_[end] == '\r';
    const size_t taken = std::min(end + 1, chunk_.size());
    chunk_.remove_prefix(taken);
    plain_bytes_ -= std::min(plain_bytes_, taken);
    bytes_read_ += taken;
    if (whole) {
      ++number_;
      return true;
    }
  }
  if (!status_.ok() || partial_.empty()) return false;
  ++number_;
  return true;
}

// Looks for CR far ahead, so that a file with none needs only one search a line.
size_t LineReader::FindLineEnd() {
  if (plain_bytes_ == 0) plain_bytes_ = std::min(chunk_.find('\r'), chunk_.size());
  return std::min(chunk_.substr(0, plain_bytes_).find('\n'), plain_bytes_);
}

bool LineReader::Refill() {
  if (stream_ == nullptr) return false;
  const absl::StatusOr<std::string_view> chunk = stream_->Read();
  if (!chunk.ok()) return Fail(chunk.status());
  chunk_ = *chunk;
  return !chunk_.empty();
}

bool LineReader::Fail(const absl::Status& status) {
  status_ = AtLine(++number_, status);
  return false;
}

size_t LineCounter::LineAt(size_t offset) {
  offset = std::min(offset, text_.size());
  for (; offset_ < offset; ++offset_) {
    if (EndsLine(offset_)) ++line_;
  }
  while (offset_ > offset) {
    if (EndsLine(--offset_)) --line_;
  }
  return line_;
}

bool LineCounter::EndsLine(size_t offset) const {
  return text_[offset] == '\n' || (text_[offset] == '\r' && text_.substr(offset + 1, 1) != "\n");
}

}  // namespace pathkeeper::formats
