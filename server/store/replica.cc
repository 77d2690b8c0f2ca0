#include "pathkeeper/server/store/replica.h"

#include <algorithm>
#include <set>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

Replica::Replica(SharedJournal& journal, Archive& archive, Catalog& catalog,
                 const StoreObserver& observer, std::function<void(const std::string&)> ask_turn)
    : journal_(journal),
      archive_(archive),
      catalog_(catalog),
      observer_(observer),
      ask_turn_(std::move(ask_turn)) {}

absl::Status Replica::Join() {
  absl::Status status;
  while (absl::IsUnavailable(status = archive_.Restore(catalog_))) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  PK_RETURN_IF_ERROR(status);
  journal_.Follow({.moved = [this](const LogPosition& end) { Hear(end); },
                   .surveyed = [this](const std::vector<LogPosition>& ends) { HearOfAll(ends); }});
  return absl::OkStatus();
}

void Replica::Refresh(const std::string& graph, std::function<void(const absl::Status&)> done) {
  {
    const std::scoped_lock lock(mutex_);
    news_[graph].refreshes.push_back(std::move(done));
  }
  ask_turn_(graph);
}

double Replica::lag_seconds() const {
  const Clock::time_point now = Clock::now();
  Clock::time_point oldest = now;
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [graph, since] : behind_) oldest = std::min(oldest, since);
    for (const auto& [graph, news] : news_) {
      if (!news.ends.empty()) oldest = std::min(oldest, news.since);
    }
  }
  return std::max(journal_.outage_seconds(), std::chrono::duration<double>(now - oldest).count());
}

void Replica::TakeNews(const std::string& graph) {
  std::unique_lock lock(mutex_);
  const auto taken = news_.extract(graph);
  if (!taken) return;
  const News& news = taken.mapped();
  const bool failed_before = behind_.contains(graph);
  const auto has_all = [&] {
    return std::all_of(news.ends.begin(), news.ends.end(),
                       [&](const LogPosition& end) { return archive_.Has(end); });
  };
  // News of this server's own write can come before the answer to it.
  if (!has_all()) {
    behind_.try_emplace(graph, news.since);
    lock.unlock();
    // If this fails, so will catching up, which says why.
    archive_.Advance(graph, catalog_, std::bind_front(&SharedJournal::ReadHeard, &journal_))
        .IgnoreError();
    lock.lock();
  }
  if (has_all() && !failed_before) {
    behind_.erase(graph);
    if (news.refreshes.empty()) return;
  }
  lock.unlock();
  const absl::Status status = CatchUp(graph);
  if (!status.ok() && !failed_before && !news.ends.empty()) {
    spdlog::error("graph {} cannot catch up: {}", graph, std::string(status.message()));
  }
  for (const auto& done : news.refreshes) done(status);
}

absl::Status Replica::Write(const std::string& graph, bool catch_up_first,
                            absl::FunctionRef<absl::Status(bool)> attempt) {
  absl::Status status = Race(graph, catch_up_first, attempt);
  journal_.GiveUpTurn(graph);
  if (!absl::IsUnavailable(status)) return status;
  observer_.journal.failed();
  if (!IsInDoubt(status)) {
    return absl::UnavailableError(absl::StrCat(status.message(), "; nothing was changed"));
  }
  return InDoubt(absl::UnavailableError(
      absl::StrCat(status.message(), "; the write may or may not take effect")));
}

void Replica::Hear(const LogPosition& end) {
  {
    const std::scoped_lock lock(mutex_);
    if (archive_.Has(end) && !behind_.contains(end.graph)) return;
    std::vector<LogPosition>& ends = news_[end.graph].ends;
    const auto known = std::find_if(ends.begin(), ends.end(),
                                    [&](const LogPosition& other) { return other.uid == end.uid; });
    if (known == ends.end()) {
      ends.push_back(end);
    } else {
      known->sequence = std::max(known->sequence, end.sequence);
    }
  }
  ask_turn_(end.graph);
}

// News is only a reason to look, so it does no harm that a graph may be newer than the survey.
void Replica::HearOfAll(const std::vector<LogPosition>& ends) {
  std::set<std::string> unlisted;
  for (const std::shared_ptr<LiveGraph>& graph : catalog_.List()) {
    unlisted.insert(graph->identity().name);
  }
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [graph, since] : behind_) unlisted.insert(graph);
  }
  for (const LogPosition& end : ends) {
    unlisted.erase(end.graph);
    Hear(end);
  }
  for (const std::string& graph : unlisted) Hear({graph});
}

absl::Status Replica::CatchUp(const std::string& graph) {
  PK_ASSIGN_OR_RETURN(const bool reloaded, archive_.CatchUp(graph, catalog_));
  if (reloaded) {
    spdlog::warn("graph {} had fallen behind its log, and was read afresh", graph);
    observer_.reloaded();
  }
  const std::scoped_lock lock(mutex_);
  behind_.erase(graph);
  return absl::OkStatus();
}

absl::Status Replica::Race(const std::string& graph, bool catch_up_first,
                           absl::FunctionRef<absl::Status(bool)> attempt) {
  // With a place in the queue, the second attempt nearly always wins.
  constexpr int kAttempts = 32;
  for (int attempts = 0; attempts < kAttempts; ++attempts) {
    PK_RETURN_IF_ERROR(journal_.outage());
    const bool fresh = catch_up_first || attempts > 0;
    if (fresh) {
      PK_RETURN_IF_ERROR(journal_.AwaitTurn(graph));
      PK_RETURN_IF_ERROR(CatchUp(graph));
    }
    if (absl::Status status = attempt(fresh); !absl::IsAborted(status)) return status;
  }
  return absl::UnavailableError("other servers keep changing it first");
}

}  // namespace pathkeeper
