#ifndef PATHKEEPER_SERVER_STORE_ETCD_TRANSPORT_H_
#define PATHKEEPER_SERVER_STORE_ETCD_TRANSPORT_H_

#include <chrono>
#include <span>
#include <stop_token>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/etcd/etcd.pb.h"

namespace pathkeeper::etcd {

using Clock = std::chrono::steady_clock;

// Carries each request to an etcd cluster once. Thread-safe.
//
// Errors are UNAVAILABLE if another attempt may help, RESOURCE_EXHAUSTED at etcd's quota, ABORTED
// for a revision that was compacted, and otherwise FAILED_PRECONDITION. An error is in doubt if the
// request may have taken effect, or may yet.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual absl::StatusOr<RangeResponse> Range(const RangeRequest& request, Clock::duration timeout,
                                              const std::stop_token& stop) = 0;
  virtual absl::StatusOr<TxnResponse> Txn(const TxnRequest& request, Clock::duration timeout,
                                          const std::stop_token& stop) = 0;

  // Returns when stopped, or when the watch breaks. Until then it misses no event.
  virtual void Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
                     absl::FunctionRef<void(const WatchResponse&)> receive) = 0;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_TRANSPORT_H_
