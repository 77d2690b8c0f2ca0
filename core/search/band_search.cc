#include "pathkeeper/core/search/band_search.h"

#include <algorithm>
#include <utility>

namespace pathkeeper {
namespace {

// A step with fewer nodes than this takes the plain loop.
constexpr size_t kFewNodes = 3;
// A front is narrow while the near pile is below the first size and the far pile below the second.
constexpr size_t kNarrowNear = 16;
constexpr size_t kNarrowFar = 64;
// A node's arcs are fetched when it gets a label, unless so many nodes are ahead of it that they
// would leave the cache again before their turn.
constexpr size_t kCachedFront = 32'768;
// The processor's own prefetching stops at each page of a long list.
constexpr size_t kArcsAhead = 64;
// How many scans say enough about repeats to tune the width by.
constexpr size_t kSample = 64;
// A band that takes more steps than this is too wide.
constexpr size_t kMaxStepsInBand = 12;
// What a step costs before it scans anything, in arcs.
constexpr size_t kStepOverhead = 32;
// How many far entries a unit of real work entitles splitting to pass over.
constexpr int64_t kSplitCreditPerStep = 4;
// A search turns exact after this many times the work of scanning the graph once.
constexpr int64_t kMaxWorkFactor = 3;

// Repeats stay rare while a node has, on average, less than one arc that is lighter than the band
// is wide (Meyer and Sanders, "Delta-stepping").
Weight FirstWidth(const GraphView& graph) {
  const GraphSummary& summary = graph.summary();
  size_t bits = 0;
  for (size_t lighter = summary.arcs_by_bits[0]; lighter < summary.open_arcs; ++bits) {
    lighter += summary.arcs_by_bits[bits + 1];
    if (lighter >= graph.node_count()) break;
  }
  return Weight{1} << bits;
}

// Labels are never negative, and adding the carry of an unsigned comparison is one instruction.
size_t IsBelow(Weight a, Weight b) { return static_cast<uint64_t>(a) < static_cast<uint64_t>(b); }

}  // namespace

void BandSearch::Start(const GraphView& graph, NodeIndex root, const Output& output) {
  graph_ = &graph;
  output_ = output;
  root_ = root;
  near_.size = far_.size = 0;
  distant_.Clear();
  spilled_ = false;
  width_ = FirstWidth(graph);
  farthest_end_ = band_end_ = std::min(output.origin + width_, output.ceiling);
  recent_ = {};
  split_credit_ = graph.node_count();
  work_until_exact_ = kMaxWorkFactor * (int64_t{graph.node_count()} + graph.summary().open_arcs);

  output.labels[root] = output.origin;
  output.parents[root] = kNoArc;
  *near_.MakeRoom(1) = {output.origin, root};
  near_.size = 1;
}

Weight BandSearch::Horizon() const {
  Weight least = kInfinity;
  for (const Entry& entry : near_.items()) least = std::min(least, entry.label);
  return least;
}

size_t BandSearch::Step() {
  std::swap(scanning_, near_);
  near_.size = 0;
  const size_t work = scanning_.size < kFewNodes ? ScanFew() : ScanMany();
  ++recent_.steps;
  recent_.scans += scanning_.size;
  recent_.work += work;

  if (done()) {
    if (recent_.scans >= kSample / 4 || far_.size >= kNarrowFar) TuneWidth();
    MoveBand(band_end_);
    while (done() && (far_.size > 0 || !distant_.empty())) MoveBand(LeastFarLabel());
  } else if (width_ > 1 && IsTooWide()) {
    NarrowBand();
  } else if (near_.size < kNarrowNear && far_.size < kNarrowFar && !spilled_) {
    // On a narrow front a step costs more than a split, so the band slides to keep steps full.
    if (recent_.scans >= kSample) TuneWidth();
    MoveBand(Horizon());
  }
  return work;
}

// With a node or two there is nothing to overlap, and the plain loop has the least overhead.
size_t BandSearch::ScanFew() {
  const Output output = output_;
  const Weight band_end = band_end_;
  const Weight unlisted = UnlistedFrom();
  size_t work = scanning_.size;
  for (const auto [from, node] : scanning_.items()) {
    if (output.labels[node] != from || !graph_->MayLeave(node, root_)) continue;
    const std::span<const Arc> arcs = graph_->Out(node);
    work += arcs.size();
    Entry* near = near_.MakeRoom(arcs.size());
    NodeIndex* far = far_.MakeRoom(arcs.size());
    for (const Arc arc : arcs) {
      const Weight label = from + arc.weight;
      const Weight old = output.labels[arc.neighbor];
      if (label >= old) continue;
      output.labels[arc.neighbor] = label;
      output.parents[arc.neighbor] = arc.id;
      if (label < band_end) {
        *near++ = {label, arc.neighbor};
        recent_.repeats += IsBelow(old, band_end);
      } else if (old >= unlisted) {
        *far++ = arc.neighbor;
      }
    }
    near_.EndAt(near);
    far_.EndAt(far);
  }
  return work;
}

size_t BandSearch::ScanMany() {
  const GraphView graph = *graph_;
  const Weight* const labels = output_.labels;
  size_t work = scanning_.size;
  size_t count = 0;
  for (const auto [label, node] : scanning_.items()) {
    if (!graph.MayLeave(node, root_)) [[unlikely]]
      continue;
    const ArcRange range = graph.out_ranges()[node];
    const Arc* const arcs = graph.out_arcs() + range.first;
    // An entry is stale if its node has improved since: it counts as having no arcs.
    const uint32_t degree = range.count & -uint32_t{labels[node] == label};
    work += degree;
    __builtin_prefetch(arcs);
    __builtin_prefetch(arcs + 3);
    // Four arcs are listed whether or not there are four, so that most nodes take no loop.
    const auto list_four = [&](size_t from) {
      for (size_t i = from; i < from + 4; ++i) chunk_arcs_[count + i] = arcs + i;
      for (size_t i = from; i < from + 4; ++i) chunk_labels_[count + i] = label;
    };
    list_four(0);
    if (degree > 4) [[unlikely]] {
      if (degree > kLongList) {
        RelaxList({arcs, degree}, label);
        continue;
      }
      for (size_t from = 4; from < degree; from += 4) list_four(from);
    }
    count += degree;
    if (count >= kChunk) [[unlikely]]
      RelaxChunk(std::exchange(count, 0));
  }
  RelaxChunk(count);
  return work;
}

void BandSearch::RelaxChunk(size_t count) {
  const Weight* const labels = output_.labels;
  size_t picked = 0;
  for (size_t i = 0; i < count; ++i) {
    const Arc* const arc = chunk_arcs_[i];
    picked_[picked] = static_cast<uint32_t>(i);
    picked += IsBelow(chunk_labels_[i] + arc->weight, labels[arc->neighbor]);
  }
  Improve(picked, [&](size_t i) { return std::pair(chunk_labels_[i], chunk_arcs_[i]); });
}

// Few arcs of a long list improve anything, so here a branch is well predicted. It is cheaper than
// a store for each arc, whose address would wait for the comparison before.
void BandSearch::RelaxList(std::span<const Arc> arcs, Weight label) {
  const Weight* const labels = output_.labels;
  while (!arcs.empty()) {
    const std::span<const Arc> chunk = arcs.first(std::min(arcs.size(), kChunk));
    arcs = arcs.subspan(chunk.size());
    size_t picked = 0;
    const auto pick = [&](size_t i) {
      if (label + chunk[i].weight < labels[chunk[i].neighbor]) [[unlikely]]
        picked_[picked++] = static_cast<uint32_t>(i);
    };
    size_t next = 0;
    for (; next + 4 <= chunk.size(); next += 4) {
      __builtin_prefetch(&chunk[next] + kArcsAhead);
      for (size_t i = 0; i < 4; ++i) pick(next + i);
    }
    for (; next < chunk.size(); ++next) pick(next);
    if (picked > 0) Improve(picked, [&](size_t i) { return std::pair(label, &chunk[i]); });
  }
}

template <typename Lookup>
void BandSearch::Improve(size_t picked, Lookup tail_label_and_arc) {
  Entry* near = near_.MakeRoom(picked);
  NodeIndex* far = far_.MakeRoom(picked);
  const Output output = output_;
  const Weight band_end = band_end_;
  const Weight unlisted = UnlistedFrom();
  const Arc* const arcs = graph_->out_arcs();
  const ArcRange* const ranges = graph_->out_ranges();
  const bool prefetches = far_.size < kCachedFront;
  size_t repeats = 0;
  for (const uint32_t i : std::span(picked_.data(), picked)) {
    const auto [from, arc] = tail_label_and_arc(i);
    const NodeIndex node = arc->neighbor;
    const Weight label = from + arc->weight;
    const Weight old = output.labels[node];
    if (label >= old) [[unlikely]]
      continue;  // Another arc of this chunk did better.
    output.parents[node] = arc->id;
    output.labels[node] = label;
    *near = {label, node};
    *far = node;
    const size_t is_near = IsBelow(label, band_end);
    near += is_near;
    far += (is_near | IsBelow(old, unlisted)) ^ 1;
    repeats += IsBelow(old, band_end);
    if (prefetches) {
      __builtin_prefetch(arcs + ranges[node].first);
      __builtin_prefetch(arcs + ranges[node].first + 4);
    }
  }
  near_.EndAt(near);
  far_.EndAt(far);
  recent_.repeats += repeats;
}

// A far node that improves is in the far pile already, unless the pile is being emptied into the
// radix piles or the node was scanned in a band that has since been narrowed.
Weight BandSearch::UnlistedFrom() const {
  return spilled_ || band_end_ < farthest_end_ ? 0 : output_.ceiling;
}

// Many steps in one band mean chains of light arcs, along which one early scan is repeated at
// length. Narrowing must wait until the band has done work enough to pay for another split.
bool BandSearch::IsTooWide() const {
  return recent_.repeats > recent_.scans / 3 + 32 ||
         (recent_.steps > kMaxStepsInBand && far_.size >= kNarrowFar && recent_.work > far_.size);
}

// Gives up on the band, and opens a narrower one at its least label.
void BandSearch::NarrowBand() {
  const Weight start = Horizon();
  SetWidth(width_ / 2);
  band_end_ = std::min(band_end_, start + width_);
  Entry* near = near_.storage.data();
  NodeIndex* far = far_.MakeRoom(near_.size);
  for (const Entry entry : near_.items()) {
    if (entry.label < band_end_) {
      *near++ = entry;
    } else if (output_.labels[entry.node] == entry.label) {
      *far++ = entry.node;
    }
  }
  near_.EndAt(near);
  far_.EndAt(far);
}

// A wider band saves steps and splits, and costs repeats.
void BandSearch::TuneWidth() {
  const bool overhead_matters = 8 * (far_.size + kStepOverhead * recent_.steps) > recent_.work;
  if (recent_.repeats > recent_.scans / 8 + 4) {
    SetWidth(width_ - width_ / 4);
  } else if (recent_.repeats <= recent_.scans / 16 + 2 && overhead_matters) {
    SetWidth(width_ + width_ / (recent_.repeats == 0 ? 2 : 4) + 1);
  } else {
    SetWidth(width_);
  }
}

// Also settles the accounts of the work done at the old width.
void BandSearch::SetWidth(Weight width) {
  split_credit_ += kSplitCreditPerStep * static_cast<int64_t>(recent_.work);
  work_until_exact_ -= static_cast<int64_t>(recent_.work);
  recent_ = {};
  width_ = work_until_exact_ < 0 ? 1 : std::min(width, kMaxPathWeight);
}

// Requires that no node still to be scanned has a label below `start`.
void BandSearch::MoveBand(Weight start) {
  const Weight old_end = band_end_;
  band_end_ = std::clamp(start + width_, old_end, output_.ceiling);
  farthest_end_ = std::max(farthest_end_, band_end_);
  split_credit_ -= static_cast<int64_t>(far_.size);
  if (!spilled_ && (split_credit_ >= 0 || far_.size < kNarrowFar)) {
    SplitFarPile(old_end);
    return;
  }

  spilled_ = true;
  for (const NodeIndex node : far_.items()) {
    if (output_.labels[node] >= old_end) distant_.Push({output_.labels[node], node});
  }
  far_.size = 0;
  distant_.TakeRange(start, band_end_, [&](const RadixPiles::Entry& entry) {
    *near_.MakeRoom(1) = {entry.key, entry.node};
    near_.size += size_t{output_.labels[entry.node] == entry.key};
  });
}

// Moves the far nodes that the band now covers to the near pile. Those with labels below `old_end`
// went there when they improved, and are dropped.
void BandSearch::SplitFarPile(Weight old_end) {
  const Weight* const labels = output_.labels;
  const Weight band_end = band_end_;
  const Weight gained = band_end - old_end;
  Entry* near = near_.MakeRoom(far_.size);
  NodeIndex* far = far_.storage.data();
  for (const NodeIndex node : far_.items()) {
    const Weight label = labels[node];
    *near = {label, node};
    *far = node;
    near += IsBelow(label - old_end, gained);
    far += size_t{label >= band_end};
  }
  near_.EndAt(near);
  far_.EndAt(far);
}

Weight BandSearch::LeastFarLabel() const {
  if (spilled_) return distant_.LeastKey();
  Weight least = kInfinity;
  for (const NodeIndex node : far_.items()) least = std::min(least, output_.labels[node]);
  return least;
}

}  // namespace pathkeeper
