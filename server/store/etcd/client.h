#ifndef PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_
#define PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <stop_token>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/etcd/etcd.pb.h"
#include "pathkeeper/server/store/etcd/transport.h"

namespace pathkeeper::etcd {

// Returns false, and early, if stopped.
bool Sleep(Clock::duration duration, const std::stop_token& stop = {});

// Shares out the time for a request. The first attempt is short, since one that went to a leader
// who has died is never answered.
class Attempts {
 public:
  explicit Attempts(Clock::duration timeout) : end_(Clock::now() + timeout), next_(timeout / 5) {}

  // How long the next may take.
  Clock::duration Next();

  // Whether one that ended with `status` should be followed by another. Pauses if so.
  bool Again(const absl::Status& status, const std::stop_token& stop = {});

 private:
  const Clock::time_point end_;
  Clock::duration next_;
};

// Sends requests to etcd, and repeats those that may be repeated. Thread-safe.
//
// Errors are those of Transport. Once the cluster has turned out to have lost writes, or to be
// another, every call is FAILED_PRECONDITION.
class Client {
 public:
  Client(std::unique_ptr<Transport> transport, double timeout_seconds);

  Clock::duration timeout() const { return timeout_; }

  // These two try until the timeout, so `request` must be harmless to repeat. No error is in doubt.
  absl::StatusOr<RangeResponse> Range(const RangeRequest& request,
                                      const std::stop_token& stop = {});
  absl::StatusOr<TxnResponse> Txn(const TxnRequest& request, const std::stop_token& stop = {});

  // One attempt. Its error is in doubt if it may have committed, or may yet.
  absl::StatusOr<TxnResponse> TryTxn(const TxnRequest& request, Clock::duration timeout,
                                     const std::stop_token& stop = {});

  void Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
             absl::FunctionRef<void(const WatchResponse&)> receive) {
    transport_->Watch(requests, stop, receive);
  }

  // For a caller who has found that the cluster lacks a write that it once had. Returns the error
  // that every call gets from now on.
  absl::Status ReportLostWrites();

  // That error, or OK if no write is known to be lost.
  absl::Status history() { return KnownRevision().status(); }

 private:
  absl::StatusOr<int64_t> KnownRevision();
  absl::Status CheckHeader(const ResponseHeader& header, int64_t least_revision);

  const std::unique_ptr<Transport> transport_;
  const Clock::duration timeout_;

  std::mutex mutex_;
  uint64_t cluster_id_ = 0;
  int64_t revision_ = 0;  // The highest seen.
  bool lost_writes_ = false;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_
