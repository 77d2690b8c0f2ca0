#ifndef PATHKEEPER_SERVER_CALLS_SINGLE_REQUEST_CALL_H_
#define PATHKEEPER_SERVER_CALLS_SINGLE_REQUEST_CALL_H_

#include <cstddef>
#include <functional>
#include <string>

#include "pathkeeper/server/calls/call.h"
#include "pathkeeper/server/calls/request.h"

namespace pathkeeper {

// What admitting a request depends on.
struct Subject {
  // Most requests have these fields under the same names.
  template <typename Message>
  static Subject Of(const Message& request) {
    Subject subject;
    if constexpr (requires { request.graph(); }) subject.graph = request.graph();
    if constexpr (requires { request.min_revision(); }) subject.least = MinRevision::Of(request);
    if constexpr (requires { request.batch(); }) {
      subject.changes = static_cast<size_t>(request.batch().changes_size());
    }
    return subject;
  }

  std::string graph;
  MinRevision least;
  size_t changes = 0;
};

// A call that has one request.
class SingleRequestCall : public Call {
 public:
  using Call::Call;

 protected:
  // The request has been decoded. It must not block.
  virtual void Begin() = 0;
  // Ends the call, after any replies that are queued.
  virtual void End(absl::Status status) = 0;

  template <typename Message>
  const Message& request() const {
    return static_cast<const Message&>(request_.message());
  }
  size_t request_bytes() const { return request_.encoded_bytes(); }

  // Checks the caller's right to read, admits the call, and waits for its `min_revision`. Then
  // posts `task` to the graph's lane of `pool`. Ends the call if any of that fails.
  void AdmitReader(const Subject& subject, Allowance& allowance, LanePool& pool,
                   std::function<void()> task);

 private:
  void OnRequest(absl::Cord encoded) final;
  void OnRequestsEnded() final;
  void Decode(absl::Cord encoded);

  Request request_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_SINGLE_REQUEST_CALL_H_
