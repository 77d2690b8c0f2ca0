#ifndef PATHKEEPER_CLIENT_LIBRARY_UPDATE_STREAM_H_
#define PATHKEEPER_CLIENT_LIBRARY_UPDATE_STREAM_H_

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/model/model.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper::client {

class Call;

// These run on the stream's own thread, one at a time, and must not call the stream.
struct UpdateCallbacks {
  // Once for each batch, in order: the revision that it made, or why it was refused. With a
  // journal, a refusal may be in doubt; see IsInDoubt().
  std::function<void(const absl::StatusOr<v1::StreamUpdatesResponse>&)> on_result;

  // As soon as the stream fails. Batches that have had no result may or may not have been applied;
  // Client says when it is safe to send them again.
  std::function<void(const absl::Status&)> on_failure;
};

// Sends batches to one graph without waiting for each to be acknowledged. A refused batch does not
// end the stream. Not thread-safe.
class UpdateStream {
 public:
  // See Client::StreamUpdates().
  UpdateStream(std::unique_ptr<Call> call, std::string graph, UpdateCallbacks callbacks);

  // Abandons the stream, without a call of `on_failure`, unless Finish() was called.
  ~UpdateStream();

  // Blocks only while the server is far behind. False if the stream has ended; Finish() says why.
  bool Send(const Batch& batch);

  // The same for each in turn, in fewer packets. Batches with only `first_costs` go fastest.
  bool SendAll(std::span<const Batch> batches);

  // Waits for the result of every batch sent. OK even if some were refused.
  absl::Status Finish();

 private:
  void Receive(const std::stop_token& abandoned);

  const std::unique_ptr<Call> call_;
  const UpdateCallbacks callbacks_;
  v1::StreamUpdatesRequest request_;
  bool begun_ = false;
  absl::Status status_;
  std::jthread receiver_;
};

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_UPDATE_STREAM_H_
