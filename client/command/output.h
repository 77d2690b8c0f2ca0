#ifndef PATHKEEPER_CLIENT_COMMAND_OUTPUT_H_
#define PATHKEEPER_CLIENT_COMMAND_OUTPUT_H_

#include <streambuf>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace pathkeeper::command {

// Buffered writing to a file descriptor, which remembers its first failure and drops what follows.
// Needs SIGPIPE to be ignored. Not thread-safe.
class Output final : public std::streambuf {
 public:
  // `name` is for messages. Does not own the descriptor.
  Output(int descriptor, std::string name);

  void Write(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= kBufferBytes) Flush();
  }
  void Write(char character) { buffer_ += character; }

  // Returns ok().
  bool Flush();

  // Whether there is any point in writing more.
  bool ok() const { return error_ == 0; }

  // Flushes. A reader that has left, as `head` does, has all that it wanted, so that is no error.
  absl::Status Finish();

  // Whether this is a pipe whose reader has left. Writes nothing.
  bool Abandoned() const;

 private:
  static constexpr size_t kBufferBytes = size_t{64} << 10;

  std::streamsize xsputn(const char* text, std::streamsize count) override;
  int_type overflow(int_type character) override;

  int descriptor_;
  std::string name_;
  std::string buffer_;
  int error_ = 0;
};

// Makes the file `path` hold what `write` writes. If anything fails, a regular file that was there
// keeps its content.
absl::Status WriteFile(const std::string& path, absl::FunctionRef<absl::Status(Output&)> write);

// Prints "pathkeeper: " and `text` on standard error, with control characters made harmless.
void Tell(std::string_view text);
void Tell(const absl::Status& error);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_OUTPUT_H_
