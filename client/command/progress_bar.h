#ifndef PATHKEEPER_CLIENT_COMMAND_PROGRESS_BAR_H_
#define PATHKEEPER_CLIENT_COMMAND_PROGRESS_BAR_H_

#include <cstdint>
#include <functional>
#include <string>

namespace pathkeeper::command {

// A bar on standard error, if that is a terminal, for work that takes more than one step. It is
// erased when the work is complete or the bar is destroyed.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { Erase(); }

  // Must not outlive the bar. Empty if there is no terminal.
  std::function<void(uint64_t done, uint64_t total)> Callback();

 private:
  void Show(uint64_t done, uint64_t total);
  void Erase();

  std::string label_;
  std::string shown_;
};

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_PROGRESS_BAR_H_
