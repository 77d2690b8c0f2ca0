#include "pathkeeper/client/command/progress_bar.h"

#include <unistd.h>

#include <cstdio>
#include <utility>

#include "absl/strings/str_format.h"

namespace pathkeeper::command {

ProgressBar::ProgressBar(std::string label) : label_(std::move(label)) {}

std::function<void(uint64_t, uint64_t)> ProgressBar::Callback() {
  if (isatty(STDERR_FILENO) == 0) return nullptr;
  return [this](uint64_t done, uint64_t total) { Show(done, total); };
}

void ProgressBar::Show(uint64_t done, uint64_t total) {
  constexpr int kWidth = 30;
  if (done >= total) return Erase();
  std::string line = absl::StrFormat("%s [%-*s] %2d%%", label_, kWidth,
                                     std::string(done * kWidth / total, '#'), done * 100 / total);
  if (line == shown_) return;
  shown_ = std::move(line);
  std::fprintf(stderr, "\r%s", shown_.c_str());
}

void ProgressBar::Erase() {
  if (!shown_.empty()) std::fprintf(stderr, "\r%*s\r", static_cast<int>(shown_.size()), "");
  shown_.clear();
}

}  // namespace pathkeeper::command
