#include "pathkeeper/client/library/update_stream.h"

#include <utility>

#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/proto/cost_wire.h"

namespace pathkeeper::client {
namespace {

// A field that is given as unknown is written like any other, and needs no message for each change.
void SetBatch(const Batch& batch, v1::StreamUpdatesRequest& request) {
  std::string encoded;
  if (batch.changes.empty() && !batch.expected_revision && batch.expected_uid.empty() &&
      AppendCostChanges(batch.first_costs, encoded) == batch.size()) {
    *v1::StreamUpdatesRequest::GetReflection()->MutableUnknownFields(&request)->AddLengthDelimited(
        v1::StreamUpdatesRequest::kBatchFieldNumber) = std::move(encoded);
  } else {
    ToProto(batch, *request.mutable_batch());
  }
}

}  // namespace

UpdateStream::UpdateStream(std::unique_ptr<Call> call, std::string graph, UpdateCallbacks callbacks)
    : call_(std::move(call)), callbacks_(std::move(callbacks)) {
  request_.set_graph(std::move(graph));
  receiver_ = std::jthread([this](const std::stop_token& abandoned) { Receive(abandoned); });
}

UpdateStream::~UpdateStream() = default;

bool UpdateStream::Send(const Batch& batch) { return SendAll({&batch, 1}); }

bool UpdateStream::SendAll(std::span<const Batch> batches) {
  for (const Batch& batch : batches) {
    SetBatch(batch, request_);
    const bool may_wait = std::exchange(begun_, true) && &batch != &batches.back();
    const bool sent = may_wait ? call_->WriteAhead(request_) : call_->Write(request_);
    request_.Clear();  // The server remembers the graph.
    if (!sent) return false;
  }
  return true;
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
