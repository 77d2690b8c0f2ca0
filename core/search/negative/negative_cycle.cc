#include "pathkeeper/core/search/negative/negative_cycle.h"

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/strings/cord.h"

namespace pathkeeper {
namespace {

constexpr const char* kCycleKey = "pathkeeper/negative-cycle";
constexpr const char* kLinksKey = "pathkeeper/links";

absl::Status WithIndices(absl::Status status, const char* key, std::span<const uint32_t> indices) {
  const absl::string_view bytes(reinterpret_cast<const char*>(indices.data()),
                                indices.size_bytes());
  status.SetPayload(key, absl::Cord(bytes));
  return status;
}

std::optional<std::vector<uint32_t>> IndicesOf(const absl::Status& status, const char* key) {
  const auto payload = status.GetPayload(key);
  if (!payload.has_value()) return std::nullopt;
  const std::string bytes(*payload);
  std::vector<uint32_t> indices(bytes.size() / sizeof(uint32_t));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(indices.data()));
  return indices;
}

}  // namespace

absl::Status NegativeCycleError(std::span<const ArcId> cycle) {
  return WithIndices(absl::FailedPreconditionError("a negative cycle is reachable"), kCycleKey,
                     cycle);
}

absl::Status NegativeCycleError(const GraphView& graph, std::vector<ArcId> cycle) {
  if (graph.reversed()) std::reverse(cycle.begin(), cycle.end());
  return NegativeCycleError(cycle);
}

std::optional<std::vector<ArcId>> NegativeCycleOf(const absl::Status& status) {
  return IndicesOf(status, kCycleKey);
}

absl::Status LinkError(absl::StatusCode code, std::string_view message,
                       std::span<const LinkIndex> links) {
  return WithIndices(absl::Status(code, {message.data(), message.size()}), kLinksKey, links);
}

std::vector<LinkIndex> LinksOf(const absl::Status& status) {
  if (std::optional<std::vector<ArcId>> cycle = NegativeCycleOf(status)) {
    std::transform(cycle->begin(), cycle->end(), cycle->begin(), LinkOf);
    return *std::move(cycle);
  }
  return IndicesOf(status, kLinksKey).value_or(std::vector<LinkIndex>());
}

}  // namespace pathkeeper
