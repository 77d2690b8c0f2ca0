#include "pathkeeper/server/store/etcd/client.h"

#include <algorithm>
#include <condition_variable>
#include <utility>

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::etcd {
namespace {

constexpr std::chrono::milliseconds kPauseBetweenAttempts{25};

absl::Status LostWrites() {
  return absl::FailedPreconditionError(
      "etcd has lost writes or is another cluster, as after a restore from a backup; restart this "
      "server to take what it holds now");
}

template <typename Attempt>
auto Persist(Clock::duration timeout, const std::stop_token& stop, Attempt attempt) {
  for (Attempts attempts(timeout);;) {
    auto response = attempt(attempts.Next());
    if (response.ok()) return response;
    if (attempts.Again(response.status(), stop)) continue;
    return decltype(response)(absl::Status(response.status().code(), response.status().message()));
  }
}

}  // namespace

bool Sleep(Clock::duration duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
  return !stop.stop_requested();
}

Clock::duration Attempts::Next() {
  // The last is not cut so short that its failure says nothing.
  return std::clamp(end_ - Clock::now(), next_ / 4, next_);
}

bool Attempts::Again(const absl::Status& status, const std::stop_token& stop) {
  if (IsInDoubt(status)) next_ = std::min(next_ * 3 / 2, std::max(next_, end_ - Clock::now()));
  return absl::IsUnavailable(status) && Clock::now() < end_ && Sleep(kPauseBetweenAttempts, stop);
}

Client::Client(std::unique_ptr<Transport> transport, double timeout_seconds)
    : transport_(std::move(transport)),
      timeout_(std::chrono::duration_cast<Clock::duration>(
          std::chrono::duration<double>(timeout_seconds))) {}

absl::StatusOr<RangeResponse> Client::Range(const RangeRequest& request,
                                            const std::stop_token& stop) {
  return Persist(timeout_, stop, [&](Clock::duration allowed) -> absl::StatusOr<RangeResponse> {
    PK_ASSIGN_OR_RETURN(const int64_t known_revision, KnownRevision());
    PK_ASSIGN_OR_RETURN(RangeResponse response, transport_->Range(request, allowed, stop));
    // Any member may answer a serializable request, however far behind it is.
    PK_RETURN_IF_ERROR(CheckHeader(response.header(), request.serializable() ? 0 : known_revision));
    return response;
  });
}

absl::StatusOr<TxnResponse> Client::Txn(const TxnRequest& request, const std::stop_token& stop) {
  return Persist(timeout_, stop,
                 [&](Clock::duration allowed) { return TryTxn(request, allowed, stop); });
}

absl::StatusOr<TxnResponse> Client::TryTxn(const TxnRequest& request, Clock::duration timeout,
                                           const std::stop_token& stop) {
  PK_ASSIGN_OR_RETURN(const int64_t known_revision, KnownRevision());
  PK_ASSIGN_OR_RETURN(TxnResponse response, transport_->Txn(request, timeout, stop));
  PK_RETURN_IF_ERROR(CheckHeader(response.header(), known_revision));
  return response;
}

absl::Status Client::ReportLostWrites() {
  const std::scoped_lock lock(mutex_);
  lost_writes_ = true;
  return LostWrites();
}

absl::StatusOr<int64_t> Client::KnownRevision() {
  const std::scoped_lock lock(mutex_);
  if (lost_writes_) return LostWrites();
  return revision_;
}

// A cluster that was wiped would have every graph deleted, and to follow it would make answers
// wrong. This also notices most restores at once. See known_ends.h for the others.
absl::Status Client::CheckHeader(const ResponseHeader& header, int64_t least_revision) {
  const std::scoped_lock lock(mutex_);
  if (cluster_id_ == 0) cluster_id_ = header.cluster_id();
  lost_writes_ |= header.cluster_id() != cluster_id_ || header.revision() < least_revision;
  revision_ = std::max(revision_, header.revision());
  return lost_writes_ ? LostWrites() : absl::OkStatus();
}

}  // namespace pathkeeper::etcd
