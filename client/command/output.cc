#include "pathkeeper/client/command/output.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

absl::Status CannotWrite(const std::string& name, int error) {
  return absl::FailedPreconditionError(
      absl::StrCat("cannot write to ", name, ": ", std::generic_category().message(error)));
}

}  // namespace

Output::Output(int descriptor, std::string name)
    : descriptor_(descriptor), name_(std::move(name)) {}

bool Output::Flush() {
  for (std::string_view left = buffer_; !left.empty() && ok();) {
    const ssize_t written = ::write(descriptor_, left.data(), left.size());
    if (written >= 0) {
      left.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {  // Whoever shares the descriptor made it non-blocking.
      pollfd writable{.fd = descriptor_, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      error_ = errno;
    }
  }
  buffer_.clear();
  return ok();
}

absl::Status Output::Finish() {
  return Flush() || error_ == EPIPE ? absl::OkStatus() : CannotWrite(name_, error_);
}

bool Output::Abandoned() const {
  pollfd state{.fd = descriptor_};
  return poll(&state, 1, 0) > 0 && (state.revents & POLLERR) != 0;
}

std::streamsize Output::xsputn(const char* text, std::streamsize count) {
  Write({text, static_cast<size_t>(count)});
  return count;
}

Output::int_type Output::overflow(int_type character) {
  if (character != traits_type::eof()) {
    const char byte = traits_type::to_char_type(character);
    Write({&byte, 1});
  }
  return traits_type::not_eof(character);
}

absl::Status WriteFile(const std::string& path, absl::FunctionRef<absl::Status(Output&)> write) {
  struct stat old{};
  const bool exists = lstat(path.c_str(), &old) == 0;
  // Renaming would replace a device, pipe or symbolic link instead of writing to it.
  const bool in_place = exists && !S_ISREG(old.st_mode);
  const std::string draft = in_place ? path : absl::StrCat(path, ".", getpid(), ".tmp");
  if (exists && !in_place && access(path.c_str(), W_OK) != 0)
    return CannotWrite(Quote(path), errno);
  const int descriptor =
      open(draft.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (in_place ? O_TRUNC : O_EXCL),
           exists && !in_place ? old.st_mode & 0777 : 0666);
  if (descriptor < 0) return CannotWrite(Quote(path), errno);

  Output out(descriptor, Quote(path));
  absl::Status status = write(out);
  status.Update(out.Finish());
  if (close(descriptor) != 0) status.Update(CannotWrite(Quote(path), errno));
  if (in_place) return status;
  if (status.ok() && rename(draft.c_str(), path.c_str()) != 0) {
    status = CannotWrite(Quote(path), errno);
  }
  if (!status.ok()) unlink(draft.c_str());
  return status;
}

void Tell(std::string_view text) {
  std::fputs(absl::StrCat("pathkeeper: ", Printable(text), "\n").c_str(), stderr);
}

void Tell(const absl::Status& error) { Tell(std::string(error.message())); }

}  // namespace pathkeeper::command
