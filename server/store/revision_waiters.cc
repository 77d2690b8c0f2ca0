#include "pathkeeper/server/store/revision_waiters.h"

#include <chrono>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

namespace pathkeeper {
namespace {

// Waits that have ended, and are told so once no lock is held.
class Verdicts {
 public:
  Verdicts() = default;
  Verdicts(const Verdicts&) = delete;
  Verdicts& operator=(const Verdicts&) = delete;
  ~Verdicts() {
    for (const auto& [done, status] : verdicts_) done(status);
  }

  // Returns whether there is one.
  bool Add(RevisionWaiters::Done& done, const std::optional<absl::Status>& verdict) {
    if (verdict) verdicts_.emplace_back(std::move(done), *verdict);
    return verdict.has_value();
  }

 private:
  std::vector<std::pair<RevisionWaiters::Done, absl::Status>> verdicts_;
};

bool Satisfies(const std::optional<Stamp>& now, const MinRevision& least) {
  return now && now->revision >= least.revision &&
         (least.uid.empty() || least.uid == now->graph->uid);
}

}  // namespace

RevisionWaiters::RevisionWaiters(const Catalog& catalog, Refresh refresh)
    : catalog_(catalog),
      refresh_(std::move(refresh)),
      timer_([this](const std::stop_token& stop) { TestPatience(stop); }) {}

bool RevisionWaiters::Reached(const std::string& graph, const MinRevision& least) const {
  return (least.revision == 0 && least.uid.empty()) || Satisfies(StampOf(graph), least);
}

void RevisionWaiters::Wait(std::string graph, MinRevision least,
                           std::function<absl::Status()> patience, Done done) {
  const auto waiter =
      std::make_shared<Waiter>(Waiter{std::move(least), std::move(patience), std::move(done)});
  {
    const std::scoped_lock lock(mutex_);
    if (waiters_.empty()) arrived_.notify_one();
    waiters_[graph].insert(waiter);
  }
  refresh_(graph, [this, graph, weak = std::weak_ptr(waiter)](const absl::Status& status) {
    OnRefreshed(graph, weak.lock(), status);
  });
}

void RevisionWaiters::Review(const std::string& graph) {
  Verdicts verdicts;
  const std::scoped_lock lock(mutex_);
  const auto found = waiters_.find(graph);
  if (found == waiters_.end()) return;
  const std::optional<Stamp> now = StampOf(graph);
  std::erase_if(found->second, [&](const auto& waiter) {
    return verdicts.Add(waiter->done, Judge(*waiter, now));
  });
  if (found->second.empty()) waiters_.erase(found);
}

std::optional<Stamp> RevisionWaiters::StampOf(const std::string& graph) const {
  const absl::StatusOr<std::shared_ptr<LiveGraph>> found = catalog_.Find(graph);
  if (!found.ok()) return std::nullopt;
  return (*found)->snapshot()->stamp;
}

// Uids have no order. But after a refresh, what is here is no older than what the caller has seen.
std::optional<absl::Status> RevisionWaiters::Judge(const Waiter& waiter,
                                                   const std::optional<Stamp>& now) {
  if (Satisfies(now, waiter.least)) return absl::OkStatus();
  if (!waiter.refreshed || !waiter.refreshed->ok() || !now) return waiter.refreshed;
  if (waiter.least.uid.empty()) return std::nullopt;
  if (waiter.least.uid != now->graph->uid) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat(
      "it is at revision ", now->revision, ", although the caller has seen ", waiter.least.revision,
      " under the same uid; if it was restored from a backup, read it afresh"));
}

void RevisionWaiters::OnRefreshed(const std::string& graph, const std::shared_ptr<Waiter>& waiter,
                                  const absl::Status& status) {
  Verdicts verdicts;
  const std::scoped_lock lock(mutex_);
  const auto found = waiters_.find(graph);
  if (found == waiters_.end() || !found->second.contains(waiter)) return;
  waiter->refreshed = status;
  if (verdicts.Add(waiter->done, Judge(*waiter, StampOf(graph)))) found->second.erase(waiter);
  if (found->second.empty()) waiters_.erase(found);
}

void RevisionWaiters::TestPatience(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    Verdicts verdicts;
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, stop, [&] { return !waiters_.empty(); });
    arrived_.wait_for(lock, stop, std::chrono::milliseconds(50), [] { return false; });
    for (auto& [graph, waiters] : waiters_) {
      std::erase_if(waiters, [&](const auto& waiter) {
        const absl::Status status = waiter->patience();
        return !status.ok() && verdicts.Add(waiter->done, status);
      });
    }
    std::erase_if(waiters_, [](const auto& item) { return item.second.empty(); });
  }
}

}  // namespace pathkeeper
