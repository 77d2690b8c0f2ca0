#include "pathkeeper/server/store/etcd/inbox.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::etcd {
namespace {

constexpr size_t kInboxBytes = size_t{16} << 20;
constexpr uint64_t kLastSequence = std::numeric_limits<uint64_t>::max();

}  // namespace

void Inbox::Add(const LogPosition& end, Entry entry) {
  const std::scoped_lock lock(mutex_);
  Box& box = BoxFor(end);
  const size_t size = entry.bytes.size();
  if (end.sequence <= box.passed || bytes_ + size > kInboxBytes) return;
  if (box.entries.try_emplace(end.sequence, std::move(entry)).second) bytes_ += size;
}

void Inbox::NoteSnapshot(const std::string& graph, uint64_t sequence) {
  const std::scoped_lock lock(mutex_);
  const auto found = boxes_.find(graph);
  if (found != boxes_.end()) found->second.snapshot_sequence = sequence;
}

absl::StatusOr<LogExtent> Inbox::Take(KnownEnd& end, Journal::Sink sink) {
  const LogPosition after = end.position;
  LogExtent extent{.last_sequence = after.sequence};
  std::vector<Entry> entries;
  {
    const std::scoped_lock lock(mutex_);
    const auto found = boxes_.find(after.graph);
    if (found == boxes_.end() || found->second.uid != after.uid) return extent;
    Box& box = found->second;
    DropThrough(after.sequence, box);
    while (auto next = box.entries.extract(extent.last_sequence + 1)) {
      bytes_ -= next.mapped().bytes.size();
      if (next.mapped().previous_id != (entries.empty() ? end.entry_id : entries.back().id)) break;
      entries.push_back(std::move(next.mapped()));
      ++extent.last_sequence;
    }
    extent.snapshot_sequence = box.snapshot_sequence;
  }
  for (const Entry& entry : entries) {
    end.Advance(entry.id);
    PK_RETURN_IF_ERROR(sink(entry.bytes));
  }
  return extent;
}

void Inbox::Pass(const LogPosition& end) {
  const std::scoped_lock lock(mutex_);
  DropThrough(end.sequence, BoxFor(end));
}

void Inbox::Forget(const std::string& graph) {
  const std::scoped_lock lock(mutex_);
  if (auto box = boxes_.extract(graph)) DropThrough(kLastSequence, box.mapped());
}

Inbox::Box& Inbox::BoxFor(const LogPosition& position) {
  Box& box = boxes_[position.graph];
  if (box.uid != position.uid) {
    DropThrough(kLastSequence, box);
    box = {position.uid};
  }
  return box;
}

void Inbox::DropThrough(uint64_t sequence, Box& box) {
  box.passed = std::max(box.passed, sequence);
  while (!box.entries.empty() && box.entries.begin()->first <= sequence) {
    bytes_ -= box.entries.extract(box.entries.begin()).mapped().bytes.size();
  }
}

}  // namespace pathkeeper::etcd
