#include "pathkeeper/server/store/etcd/monitor.h"

#include <array>
#include <chrono>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/etcd/pieces.h"
#include "pathkeeper/server/store/etcd/requests.h"

namespace pathkeeper::etcd {
namespace {

constexpr std::chrono::milliseconds kPauseBetweenWatches{50};

// A position that no server has, so that the follower reads the graph's log.
LogPosition ToBeRead(const std::string& graph) { return {graph, "to be read"}; }

// If it cannot be decoded, reading the graph says why.
LogPosition EndOf(const std::string& graph, const std::string& head) {
  return DecodeHead(graph, head).value_or(ToBeRead(graph));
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

// NOLINTNEXTLINE(misc-no-recursion): it calls itself once, after writing the key that was absent.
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
    const std::string graph = layout_.GraphOf(item.key());
    if (item.key() == layout_.Head(graph)) ends.push_back(EndOf(graph, item.value()));
  }
  return ends;
}

void Monitor::KeepSurveying(const std::stop_token& stop) {
  DraftSweeper sweeper(client_, layout_);
  bool read_all = false;
  for (Clock::time_point next_sweep = Clock::now(); !stop.stop_requested();) {
    read_all |= watch_broke_.exchange(false);
    if (absl::StatusOr<std::vector<LogPosition>> ends = Survey(stop); ends.ok()) {
      if (std::exchange(read_all, false)) {
        for (LogPosition& end : *ends) end = ToBeRead(end.graph);
      }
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
  // Two, so as not to hear of every entry that is trimmed.
  std::array<WatchCreateRequest, 2> requests;
  for (WatchCreateRequest& request : requests) request.set_key(layout_.Graphs());
  requests[0].set_range_end(Under(layout_.Logs()).end);
  requests[0].add_filters(WatchCreateRequest::NODELETE);
  requests[1].set_range_end(Under(layout_.Graphs()).end);
  requests[1].add_filters(WatchCreateRequest::NOPUT);
  Heard heard;
  bool first = true;
  const auto receive = [&](const WatchResponse& response) {
    if (response.created()) {
      if (!first) watch_broke_ = true;  // A survey may have come before the restore.
      // Only a read can show that the cluster's revision has not gone back since the last watch.
      heard.trusted = client_.Range(Get({layout_.Format()}), stop).ok();
      const std::scoped_lock lock(mutex_);
      survey_due_ = true;
      survey_asked_.notify_one();
    }
    TakeEvents(response, heard);
  };
  do {
    client_.Watch(requests, stop, receive);
    heard = {};
    first = false;
    watch_broke_ = true;
  } while (Sleep(kPauseBetweenWatches, stop));
}

// An append's head comes just before its entry.
void Monitor::TakeEvents(const WatchResponse& response, Heard& heard) {
  std::vector<LogPosition> ends;
  for (const Event& event : response.events()) {
    const std::string& key = event.kv().key();
    const std::string graph = layout_.GraphOf(key);
    const std::string_view value = event.kv().value();
    if (key == layout_.Head(graph)) {
      const bool gone = event.type() == Event::DELETE;
      if (gone) heard.ends.erase(graph);
      ends.push_back(gone ? LogPosition{graph} : EndOf(graph, event.kv().value()));
    } else if (key == layout_.Snapshot(graph)) {
      const absl::StatusOr<SnapshotRecord> record = DecodeSnapshotRecord(value);
      if (!record.ok()) continue;
      inbox_.NoteSnapshot(graph, record->sequence);
      // One that trims the last entry is soon the only proof of where the log ends. The server must
      // tie the two together while etcd's history has both.
      if (record->sequence > 0 && record->sequence >= heard.ends[graph].position.sequence) {
        ends.push_back(ToBeRead(graph));
      }
    } else if (!ends.empty() &&
               key == Numbered(layout_.Entries(ends.back().uid), ends.back().sequence)) {
      TakeEntry(ends.back(), value, heard);
    }
  }
  for (const LogPosition& end : ends) follower_.moved(end);
}

// A watch that began in the middle of a log does not know what its first entry follows, and leaves
// that one to be read.
void Monitor::TakeEntry(const LogPosition& end, std::string_view record, Heard& heard) {
  const absl::StatusOr<Label> label = TakeLabel(record);
  if (!label.ok()) return;
  KnownEnd before = std::exchange(heard.ends[end.graph], {.position = end, .entry_id = label->id});
  if (end.sequence == 1) before = {{end.graph, end.uid}};
  if (heard.trusted && label->pieces == 0 && before.position.uid == end.uid &&
      before.position.sequence + 1 == end.sequence) {
    inbox_.Add(end, {before.entry_id, label->id, std::string(record)});
  }
}

}  // namespace pathkeeper::etcd
