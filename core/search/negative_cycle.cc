#include "pathkeeper/core/search/negative_cycle.h"

#include <cstring>
#include <string>

#include "absl/strings/cord.h"

namespace pathkeeper {
namespace {

constexpr const char* kPayloadKey = "pathkeeper/negative-cycle";

}  // namespace

absl::Status NegativeCycleError(std::span<const ArcId> cycle) {
  absl::Status status = absl::FailedPreconditionError("a negative cycle is reachable");
  const absl::string_view bytes(reinterpret_cast<const char*>(cycle.data()), cycle.size_bytes());
  status.SetPayload(kPayloadKey, absl::Cord(bytes));
  return status;
}

std::optional<std::vector<ArcId>> NegativeCycleOf(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayloadKey);
  if (!payload.has_value()) return std::nullopt;
  const std::string bytes(*payload);
  std::vector<ArcId> cycle(bytes.size() / sizeof(ArcId));
  std::memcpy(cycle.data(), bytes.data(), bytes.size());
  return cycle;
}

}  // namespace pathkeeper
