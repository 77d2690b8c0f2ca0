#ifndef PATHKEEPER_SERVER_CALLS_EXCHANGE_H_
#define PATHKEEPER_SERVER_CALLS_EXCHANGE_H_

// The seam between calls and the transports that carry them. A transport moves bytes and statuses.
// Access checks, limits and metrics are all on the calls' side, and so are the same for each.

#include <chrono>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "google/protobuf/message.h"

namespace pathkeeper {

// What a transport tells a call. It keeps the call alive until after Exchange::Finish. None of
// these blocks.
class CallEvents {
 public:
  virtual ~CallEvents() = default;

  // Comes first, and once.
  virtual void OnStart() = 0;
  // One of these two answers each Exchange::Read. A request is in Protobuf's binary encoding.
  virtual void OnRequest(absl::Cord encoded) = 0;
  virtual void OnRequestsEnded() = 0;
  // Answers each Exchange::Write. If not `ok`, the caller is gone.
  virtual void OnWritten(bool ok) = 0;
  // The caller has gone, or its deadline has passed. The call must still Finish.
  virtual void OnCancel() = 0;
};

// One call as a transport carries it. No method blocks, and any thread may call them. At most one
// Read and one Write may be unanswered. Nothing may be called after Finish.
class Exchange {
 public:
  // The caller's authorization header, or nothing.
  virtual std::string_view authorization() const = 0;
  // The latest time point if there is none.
  virtual std::chrono::system_clock::time_point deadline() const = 0;

  virtual void Read() = 0;
  // Encodes `reply` before it returns. With `more_follow`, it may be held back to share a packet.
  virtual void Write(const google::protobuf::Message& reply, bool more_follow) = 0;
  // Drops the call at once, although a Write is unanswered.
  virtual void Disconnect() = 0;
  // `reply` is for a successful call that has just one, and is otherwise null.
  virtual void Finish(const absl::Status& status, const google::protobuf::Message* reply) = 0;

 protected:
  ~Exchange() = default;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_EXCHANGE_H_
