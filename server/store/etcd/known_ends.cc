#include "pathkeeper/server/store/etcd/known_ends.h"

namespace pathkeeper::etcd {
namespace {

absl::Status UnknownPosition() {
  return absl::AbortedError("the server's place in the log cannot be checked");
}

}  // namespace

absl::StatusOr<KnownEnd> KnownEnds::At(const LogPosition& position) const {
  absl::StatusOr<KnownEnd> end = AtOrPast(position);
  if (end.ok() && end->position.sequence != position.sequence) return UnknownPosition();
  return end;
}

absl::StatusOr<KnownEnd> KnownEnds::AtOrPast(const LogPosition& position) const {
  const std::scoped_lock lock(mutex_);
  const auto found = ends_.find(position.graph);
  if (found == ends_.end() || found->second.position.uid != position.uid ||
      found->second.position.sequence < position.sequence) {
    return UnknownPosition();
  }
  return found->second;
}

void KnownEnds::Set(const KnownEnd& end) {
  const std::scoped_lock lock(mutex_);
  ends_[end.position.graph] = end;
}

void KnownEnds::NoteSnapshot(const LogPosition& at, const std::string& id) {
  const std::scoped_lock lock(mutex_);
  const auto found = ends_.find(at.graph);
  if (found == ends_.end()) return;
  KnownEnd& end = found->second;
  if (end.position.uid == at.uid && end.position.sequence == at.sequence) end.snapshot_id = id;
}

void KnownEnds::Forget(const std::string& graph) {
  const std::scoped_lock lock(mutex_);
  ends_.erase(graph);
}

}  // namespace pathkeeper::etcd
