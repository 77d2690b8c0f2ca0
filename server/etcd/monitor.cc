#include "pathkeeper/server/etcd/monitor.h"

#include <chrono>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/server/etcd/pieces.h"
#include "pathkeeper/server/etcd/requests.h"

namespace pathkeeper::etcd {
namespace {

constexpr std::chrono::milliseconds kPauseBetweenWatches{50};

// One that cannot be decoded is a position that no server has, so reading the graph says why.
LogPosition EndOf(const std::string& graph, const std::string& head) {
  return DecodeHead(graph, head).value_or(LogPosition{graph, "unreadable"});
}

}  // namespace

absl::StatusOr<std::vector<LogPosition>> Monitor::Survey(const std::stop_token& stop) {
  const Clock::time_point start = Clock::now();
  absl::StatusOr<std::vector<LogPosition>> ends = ReadHeads(stop);
  if (stop.stop_requested()) return ends;
  const std::scoped_lock lock(mutex_);
  if (ends.ok()) last_survey_ = start;
  if (std::exchange(outage_, ends.status()).code() == ends.status().code()) return ends;
  if (ends.ok()) {
    spdlog::info("etcd answers again");
  } else {
    spdlog::error("no writes until etcd can be used: {}", std::string(outage_.message()));
  }
  return ends;
}

void Monitor::Start(SharedJournal::Follower follower) {
  follower_ = std::move(follower);
  surveyor_ = std::jthread([this](const std::stop_token& stop) { KeepSurveying(stop); });
  watcher_ = std::jthread([this](const std::stop_token& stop) { KeepWatching(stop); });
}

void Monitor::Stop() {
  watcher_ = {};
  surveyor_ = {};
}

absl::Status Monitor::outage() const {
  const std::scoped_lock lock(mutex_);
  return outage_;
}

double Monitor::outage_seconds() const {
  const std::scoped_lock lock(mutex_);
  return outage_.ok() ? 0 : std::chrono::duration<double>(Clock::now() - last_survey_).count();
}

absl::StatusOr<std::vector<LogPosition>> Monitor::ReadHeads(const std::stop_token& stop) {
  PK_ASSIGN_OR_RETURN(const RangeResponse keys,
                      client_.Range(Get({layout_.Format(), Under(layout_.Graphs()).end}), stop));
  if (keys.kvs().empty() || keys.kvs(0).key() != layout_.Format()) {
    TxnRequest mark;
    *mark.add_compare() = Absent({layout_.Format()});
    *mark.add_success() = Put(layout_.Format(), absl::StrCat(kJournalFormat));
    PK_RETURN_IF_ERROR(client_.Txn(mark, stop).status());
    return ReadHeads(stop);
  }
  PK_RETURN_IF_ERROR(CheckFormat(keys.kvs(0).value()));
  std::vector<LogPosition> ends;
  for (const KeyValue& item : keys.kvs()) {
    const std::optional<std::string> graph = layout_.GraphOfHead(item.key());
    if (graph) ends.push_back(EndOf(*graph, item.value()));
  }
  return ends;
}

void Monitor::KeepSurveying(const std::stop_token& stop) {
  DraftSweeper sweeper(client_, layout_);
  for (Clock::time_point next_sweep = Clock::now(); !stop.stop_requested();) {
    if (const absl::StatusOr<std::vector<LogPosition>> ends = Survey(stop); ends.ok()) {
      follower_.surveyed(*ends);
      if (Clock::now() >= next_sweep) {
        sweeper.Sweep(stop).IgnoreError();  // The next tries again.
        // A live writer stores a piece within the timeout, or gives up.
        next_sweep = Clock::now() + 2 * client_.timeout();
      }
    }
    std::unique_lock lock(mutex_);
    survey_asked_.wait_for(lock, stop, client_.timeout() / 5, [&] { return survey_due_; });
    survey_due_ = false;
  }
}

void Monitor::KeepWatching(const std::stop_token& stop) {
  WatchCreateRequest request;
  request.set_key(layout_.Graphs());
  request.set_range_end(Under(layout_.Graphs()).end);
  const auto receive = [&](const WatchResponse& response) {
    if (response.created()) {
      const std::scoped_lock lock(mutex_);
      survey_due_ = true;
      survey_asked_.notify_one();
    }
    for (const Event& event : response.events()) {
      const std::optional<std::string> graph = layout_.GraphOfHead(event.kv().key());
      if (!graph) continue;
      follower_.moved(event.type() == Event::DELETE ? LogPosition{*graph}
                                                    : EndOf(*graph, event.kv().value()));
    }
  };
  do {
    client_.Watch(request, stop, receive);
  } while (Sleep(kPauseBetweenWatches, stop));
}

}  // namespace pathkeeper::etcd
