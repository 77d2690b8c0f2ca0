#ifndef PATHKEEPER_CORE_FORMATS_TEXT_BYTE_STREAM_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_BYTE_STREAM_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace pathkeeper::formats {

// Bytes that are handed on as soon as they arrive. A view lasts until the next call.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  // The next bytes, or none at the end.
  absl::StatusOr<std::string_view> Read();

  // What Read() will return, made `count` bytes or longer unless the stream ends first.
  absl::StatusOr<std::string_view> Peek(size_t count);

  // Everything that is left.
  absl::StatusOr<std::string> ReadAll();

  // A guess at the whole size, or 0, once something has been read. Growing a string to 14 MB
  // costs as much as parsing it.
  virtual uint64_t ExpectedSize() const = 0;

 private:
  virtual absl::StatusOr<std::string_view> Produce() = 0;

  std::string_view peeked_;
  std::string joined_;  // Holds peeked_ if it came in several pieces.
};

// A file, or standard input if `path` is "-".
absl::StatusOr<std::unique_ptr<ByteStream>> OpenFile(const std::string& path);

// `bytes` must outlive the stream.
std::unique_ptr<ByteStream> OpenBytes(std::string_view bytes);

// Fails once more than `max_bytes` have passed. `what` names them in the error.
std::unique_ptr<ByteStream> Limited(std::unique_ptr<ByteStream> input, uint64_t max_bytes,
                                    std::string_view what);

// Inflates `input` if it is gzip, and refuses other compressed formats by name. Its errors, like
// all of a stream's, come from reading.
std::unique_ptr<ByteStream> Decompressed(std::unique_ptr<ByteStream> input);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_BYTE_STREAM_H_
