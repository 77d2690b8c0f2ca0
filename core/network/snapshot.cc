#include "pathkeeper/core/network/snapshot.h"

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxBuiltViews = 4;

std::shared_ptr<const View> Unowned(const View& view) {
  return {std::shared_ptr<const void>(), &view};
}

}  // namespace

absl::Status CheckExpectations(const Batch& batch, const Stamp& stamp) {
  if (!batch.expected_uid.empty() && batch.expected_uid != stamp.graph->uid) {
    return absl::AbortedError(absl::StrCat("expected_uid is ", Quote(batch.expected_uid),
                                           " but the graph's is '", stamp.graph->uid,
                                           "'; it was replaced, so read it again"));
  }
  if (batch.expected_revision && *batch.expected_revision != stamp.revision) {
    return absl::AbortedError(absl::StrCat("expected_revision is ", *batch.expected_revision,
                                           " but the graph is at revision ", stamp.revision,
                                           "; read it again and retry"));
  }
  return absl::OkStatus();
}

std::shared_ptr<const View> Snapshot::ViewFor(const ViewSpec& spec) const {
  if (spec.IsDefault()) return Unowned(network.costs());
  if (const KeptView* kept = FindKept(spec)) return Unowned(kept->view);
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [built_for, view] : built_views_) {
      if (built_for == spec) return view;
    }
  }
  if (IsMemoryShort()) ForgetBuiltViews();
  auto view = std::make_shared<const View>(Weigher(spec).Build(network));
  const std::scoped_lock lock(mutex_);
  if (built_views_.size() == kMaxBuiltViews) built_views_.erase(built_views_.begin());
  built_views_.emplace_back(spec, view);
  return view;
}

bool Snapshot::ForgetBuiltViews() const {
  const std::scoped_lock lock(mutex_);
  return !std::exchange(built_views_, {}).empty();
}

bool Snapshot::Tracks(const ViewSpec& spec, NodeIndex root, bool reverse) const {
  const KeptView* const kept = FindKept(spec);
  if (kept == nullptr && !spec.IsDefault()) return false;
  const TrackedRoots& roots = kept == nullptr ? default_roots : kept->roots;
  return root < roots.size() && (roots[root] & RootBit(reverse)) != 0;
}

size_t Snapshot::MemoryUsage() const {
  return MemoryUsageWithoutTrees() +
         tree_count * network.node_slots() * (sizeof(Weight) + sizeof(ArcId));
}

size_t Snapshot::MemoryUsageWithoutTrees() const {
  size_t bytes = network.MemoryUsage();
  for (const KeptView& kept : kept_views) bytes += kept.view.graph.MemoryUsage();
  return bytes;
}

const Snapshot::KeptView* Snapshot::FindKept(const ViewSpec& spec) const {
  for (const KeptView& kept : kept_views) {
    if (*kept.spec == spec) return &kept;
  }
  return nullptr;
}

}  // namespace pathkeeper
