#ifndef PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_
#define PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_

// What the client needs of gRPC. Programs that use the library have no need of this header, unless
// they replace the server in their tests.

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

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

  // For a request that is not the first, and that another follows at once. It may wait for that.
  virtual bool WriteAhead(const Message& request) { return Write(request); }

  // Says that no more requests follow.
  virtual void Close() = 0;

  // May be called from any thread.
  virtual void Cancel() = 0;

  // Sends later calls to another server, if there is one.
  virtual void ShunServer() {}

  // Call once, after Read() has returned false or after Cancel().
  virtual absl::Status Finish() = 0;
};

// Thread-safe.
class Transport {
 public:
  virtual ~Transport() = default;

  // `method` is written "/package.Service/Method".
  virtual std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) = 0;

  // A call that ends UNAVAILABLE sends the next to another of these.
  virtual size_t server_count() const { return 1; }

  // Runs `attempt`, which makes one call, on each server in turn for as long as it is UNAVAILABLE
  // without doubt and `may_repeat` holds.
  absl::Status FailOver(
      const CallOptions& options, absl::FunctionRef<absl::Status()> attempt,
      absl::FunctionRef<bool()> may_repeat = [] { return true; });

  // Sends one request, and calls `on_response` each time that `response` holds the next one. If
  // that returns false, cancels the call and returns OK. Fails over until the first response.
  absl::Status Fetch(std::string_view method, const CallOptions& options, const Message& request,
                     Message& response, absl::FunctionRef<bool()> on_response);
};

// Closes `call` and waits for its only response.
absl::Status FinishWithResponse(Call& call, Message& response);

std::shared_ptr<Transport> MakeGrpcTransport(const ConnectionOptions& options);

// Returns early if the call is stopped or its deadline passes.
void Pause(absl::Duration duration, const CallOptions& call);

// The gRPC targets in ConnectionOptions::address. There is at least one.
std::vector<std::string> SplitAddresses(const std::string& addresses);

// Whether a gRPC target names this machine.
bool IsLoopback(std::string_view address);

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_TRANSPORT_H_
