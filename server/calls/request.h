#ifndef PATHKEEPER_SERVER_CALLS_REQUEST_H_
#define PATHKEEPER_SERVER_CALLS_REQUEST_H_

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "google/protobuf/arena.h"
#include "google/protobuf/message.h"

#include "pathkeeper/server/calls/allowance.h"

namespace pathkeeper {

// A request of up to this many bytes is decoded on the transport's own thread.
inline constexpr size_t kSmallRequestBytes = size_t{64} << 10;

// A decoded request.
class Request {
 public:
  // Replaces the message. A large one can take many times its size once decoded, so that memory is
  // asked of `allowance` as it grows. INVALID_ARGUMENT if it cannot be decoded.
  absl::Status Decode(absl::Cord encoded, const google::protobuf::Message& prototype,
                      Allowance& allowance);
  void Clear() { *this = Request(); }

  const google::protobuf::Message& message() const { return *message_; }
  size_t encoded_bytes() const { return encoded_bytes_; }

 private:
  std::unique_ptr<google::protobuf::Arena> arena_;
  google::protobuf::Message* message_ = nullptr;
  size_t encoded_bytes_ = 0;
};

// The graph that a request begins by naming, as Protobuf's libraries write it, or else nothing. It
// is only good for choosing a lane.
std::string PeekGraphName(const absl::Cord& encoded);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_REQUEST_H_
