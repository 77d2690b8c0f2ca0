#ifndef PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_
#define PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_

// What the client needs of gRPC. Programs that use the library have no need of this header, unless
// they replace the server in their tests.

#include <memory>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "google/protobuf/message_lite.h"

#include "pathkeeper/client/library/options.h"

namespace pathkeeper::client {

using Message = google::protobuf::MessageLite;

// One call. On the wire every kind is a stream of requests and a stream of responses. One thread
// may write while another reads.
class Call {
 public:
  virtual ~Call() = default;

  // False once the call has ended; Finish() says why.
  virtual bool Write(const Message& request) = 0;
  virtual bool Read(Message& response) = 0;

  // Says that no more requests follow.
  virtual void Close() = 0;

  // May be called from any thread.
  virtual void Cancel() = 0;

  // Call once, after Read() has returned false or after Cancel().
  virtual absl::Status Finish() = 0;
};

// Thread-safe.
class Transport {
 public:
  virtual ~Transport() = default;

  // `method` is written "/package.Service/Method".
  virtual std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) = 0;

  // Sends one request, and calls `on_response` each time that `response` holds the next one. If
  // that returns false, cancels the call and returns OK.
  absl::Status Fetch(std::string_view method, const CallOptions& options, const Message& request,
                     Message& response, absl::FunctionRef<bool()> on_response);
};

// Closes `call` and waits for its only response.
absl::Status FinishWithResponse(Call& call, Message& response);

std::shared_ptr<Transport> MakeGrpcTransport(const ConnectionOptions& options);

// Whether a gRPC target names this machine.
bool IsLoopback(std::string_view address);

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_
