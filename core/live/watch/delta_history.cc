#include "pathkeeper/core/live/watch/delta_history.h"

#include <algorithm>

namespace pathkeeper {
namespace {

size_t SizeOf(const DeltaHistory::Round& round) {
  size_t size = 8;
  for (const auto& [spec, delta] : round.deltas.views)
    size += delta.arcs.size() + delta.nodes.size();
  return size;
}

// Turns the deltas of several rounds, one after another, into one.
void Collapse(GraphDelta& delta) {
  std::vector<ArcChange>& arcs = delta.arcs;
  std::stable_sort(arcs.begin(), arcs.end(),
                   [](const auto& a, const auto& b) { return a.id < b.id; });
  size_t count = 0;
  for (const ArcChange& change : arcs) {
    if (count > 0 && arcs[count - 1].id == change.id) {
      arcs[count - 1].after = change.after;
    } else {
      arcs[count++] = change;
    }
  }
  arcs.resize(count);
  std::erase_if(arcs, [](const ArcChange& change) { return change.before == change.after; });
  std::sort(delta.nodes.begin(), delta.nodes.end());
  delta.nodes.erase(std::unique(delta.nodes.begin(), delta.nodes.end()), delta.nodes.end());
}

}  // namespace

const GraphDelta* ViewDeltas::Of(const ViewSpec* spec) const {
  for (const auto& [changed, delta] : views) {
    if (changed == spec) return &delta;
  }
  return nullptr;
}

void DeltaHistory::Add(Round round) {
  const std::scoped_lock lock(mutex_);
  size_ += SizeOf(round);
  rounds_.push_back(std::make_shared<const Round>(std::move(round)));
  for (; size_ > kMaxSize; rounds_.pop_front()) size_ -= SizeOf(*rounds_.front());
}

std::shared_ptr<const ViewDeltas> DeltaHistory::Between(uint64_t from_revision,
                                                        uint64_t to_revision) const {
  std::vector<std::shared_ptr<const Round>> rounds;
  {
    const std::scoped_lock lock(mutex_);
    auto round = std::partition_point(rounds_.begin(), rounds_.end(), [&](const auto& earlier) {
      return earlier->from_revision < from_revision;
    });
    for (uint64_t at = from_revision; at < to_revision; at = rounds.back()->to_revision) {
      if (round == rounds_.end() || (*round)->from_revision != at || (*round)->rescaled)
        return nullptr;
      rounds.push_back(*round++);
    }
  }
  if (rounds.size() == 1) return {rounds.front(), &rounds.front()->deltas};

  auto merged = std::make_shared<ViewDeltas>();
  for (const std::shared_ptr<const Round>& round : rounds) {
    // The same index may stand for one link in the first round and for another in the last.
    if (round->reused_index) return nullptr;
    for (const auto& view : round->deltas.views) {
      auto into = std::find_if(merged->views.begin(), merged->views.end(),
                               [&](const auto& known) { return known.first == view.first; });
      GraphDelta& sum = into != merged->views.end()
                            ? into->second
                            : merged->views.emplace_back(view.first, GraphDelta()).second;
      sum.arcs.insert(sum.arcs.end(), view.second.arcs.begin(), view.second.arcs.end());
      sum.nodes.insert(sum.nodes.end(), view.second.nodes.begin(), view.second.nodes.end());
    }
  }
  for (auto& [spec, delta] : merged->views) Collapse(delta);
  return merged;
}

}  // namespace pathkeeper
