#include "pathkeeper/core/live/watch/path_screen.h"

#include <utility>

namespace pathkeeper {

void PathScreen::Add(Watcher& watcher) {
  const std::scoped_lock lock(watchers_mutex_);
  watchers_.push_back(&watcher);
  ++watcher_count_;
}

void PathScreen::Remove(Watcher& watcher) {
  const std::scoped_lock lock(watchers_mutex_);
  watcher_count_ -= std::erase(watchers_, &watcher);
}

void PathScreen::Show(std::shared_ptr<const Snapshot> snapshot) {
  {
    const std::scoped_lock lock(inbox_mutex_);
    inbox_.swap(snapshot);
    if (std::exchange(running_, true)) return;
  }
  executor_.Post([self = shared_from_this()] { self->Run(); });
}

void PathScreen::WakeAll() {
  const std::scoped_lock lock(watchers_mutex_);
  for (Watcher* watcher : watchers_) watcher->Wake();
}

void PathScreen::Run() {
  Step step;
  {
    const std::scoped_lock lock(inbox_mutex_);
    step.snapshot = std::move(inbox_);
  }
  {
    const std::scoped_lock lock(watchers_mutex_);
    step.from_revision = std::exchange(screened_revision_, step.snapshot->stamp.revision);
    step.deltas = history_.Between(step.from_revision, screened_revision_);
    for (Watcher* watcher : watchers_) {
      if (watcher->Screen(step)) watcher->Wake();
    }
  }
  {
    const std::scoped_lock lock(inbox_mutex_);
    running_ = inbox_ != nullptr;
    if (!running_) return;
  }
  // Behind the searches that this pass set off.
  executor_.Post([self = shared_from_this()] { self->Run(); });
}

}  // namespace pathkeeper
