// A libFuzzer target for the direct coding of batches. It must read and refuse what Protobuf's
// generated code does.

#include <cstdint>
#include <cstdlib>
#include <string>

#include "google/protobuf/stubs/logging.h"

#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/batch_wire.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {
namespace {

// As bytes, in which a NaN equals itself.
std::string Canonical(const absl::StatusOr<Batch>& batch) {
  if (!batch.ok()) return "refused";
  v1::Batch message;
  ToProto(*batch, message);
  return message.SerializeAsString();
}

absl::StatusOr<Batch> ByGeneratedCode(const std::string& bytes) {
  v1::Batch message;
  return message.ParseFromString(bytes) ? FromProto(message) : absl::InvalidArgumentError("");
}

bool ReadsAlikeAsABatch(const std::string& bytes) {
  const absl::StatusOr<Batch> batch = DecodeBatch(bytes);
  if (Canonical(batch) != Canonical(ByGeneratedCode(bytes))) return false;
  std::string again;
  return !batch.ok() ||
         (EncodeBatch(*batch, again) && Canonical(ByGeneratedCode(again)) == Canonical(batch));
}

bool ReadsAlikeAsARequest(const std::string& bytes) {
  const absl::StatusOr<SkimmedUpdate> update = SkimUpdate(bytes);
  v1::StreamUpdatesRequest request;
  if (!request.ParseFromString(bytes)) return !update.ok() || !DecodeBatch(update->batch).ok();
  return update.ok() && update->graph == request.graph() &&
         update->changes == static_cast<size_t>(request.batch().changes_size()) &&
         Canonical(DecodeBatch(update->batch)) == Canonical(FromProto(request.batch()));
}

}  // namespace
}  // namespace pathkeeper

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const google::protobuf::LogSilencer quiet;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  if (!pathkeeper::ReadsAlikeAsABatch(bytes) || !pathkeeper::ReadsAlikeAsARequest(bytes)) {
    std::abort();
  }
  return 0;
}
