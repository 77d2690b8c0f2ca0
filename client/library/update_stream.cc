#include "pathkeeper/client/library/update_stream.h"

#include <utility>

#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper::client {

UpdateStream::UpdateStream(std::unique_ptr<Call> call, std::string graph, UpdateCallbacks callbacks)
    : call_(std::move(call)), callbacks_(std::move(callbacks)) {
  request_.set_graph(std::move(graph));
  receiver_ = std::jthread([this](const std::stop_token& abandoned) { Receive(abandoned); });
}

UpdateStream::~UpdateStream() = default;

bool UpdateStream::Send(const Batch& batch) {
  request_.mutable_batch()->Clear();
  ToProto(batch, *request_.mutable_batch());
  const bool sent = call_->Write(request_);
  request_.clear_graph();  // The server remembers it.
  return sent;
}

absl::Status UpdateStream::Finish() {
  if (receiver_.joinable()) {
    call_->Close();
    receiver_.join();
  }
  return status_;
}

void UpdateStream::Receive(const std::stop_token& abandoned) {
  const std::stop_callback cancel(abandoned, [this] { call_->Cancel(); });
  for (v1::StreamUpdatesResponse response; call_->Read(response);) {
    if (!callbacks_.on_result) continue;
    if (response.has_error()) {
      callbacks_.on_result(FromProto(response.error()));
    } else {
      callbacks_.on_result(response);
    }
  }
  status_ = call_->Finish();
  if (!status_.ok() && callbacks_.on_failure && !abandoned.stop_requested()) {
    callbacks_.on_failure(status_);
  }
}

}  // namespace pathkeeper::client
