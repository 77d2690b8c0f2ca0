#ifndef PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_
#define PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <stop_token>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/etcd/etcd.pb.h"
#include "pathkeeper/server/store/etcd/etcd_options.h"

namespace pathkeeper::etcd {

using Clock = std::chrono::steady_clock;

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

// Talks to one member of an etcd cluster, and moves to the next when that fails. Thread-safe.
//
// Errors are UNAVAILABLE if another attempt may help, RESOURCE_EXHAUSTED at etcd's quota, ABORTED
// for a revision that was compacted, and otherwise FAILED_PRECONDITION. That is also what every
// call gets once the cluster has turned out to have lost writes, or to be another.
class Client {
 public:
  // Reads the TLS files, and connects later.
  static absl::StatusOr<std::unique_ptr<Client>> Create(const EtcdOptions& options);
  ~Client();

  Clock::duration timeout() const;

  // These two try until the timeout, so `request` must be harmless to repeat. No error is in doubt.
  absl::StatusOr<RangeResponse> Range(const RangeRequest& request,
                                      const std::stop_token& stop = {});
  absl::StatusOr<TxnResponse> Txn(const TxnRequest& request, const std::stop_token& stop = {});

  // One attempt. Its error is in doubt if it may have committed, or may yet.
  absl::StatusOr<TxnResponse> TryTxn(const TxnRequest& request, Clock::duration timeout,
                                     const std::stop_token& stop = {});

  // Returns when stopped, when etcd ends a watch, or when the client moves to another member.
  void Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
             absl::FunctionRef<void(const WatchResponse&)> receive);

 private:
  class Connection;

  explicit Client(std::unique_ptr<Connection> connection);

  const std::unique_ptr<Connection> connection_;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_CLIENT_H_
