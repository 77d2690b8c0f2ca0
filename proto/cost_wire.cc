#include "pathkeeper/proto/cost_wire.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "pathkeeper/core/base/text.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {
namespace {

static_assert(std::endian::native == std::endian::little, "a cost is copied as it is on the wire");

constexpr char BytesTag(int field) { return static_cast<char>(field << 3 | 2); }
constexpr char kCostTag = v1::LinkPatch::kCostFieldNumber << 3 | 1;

// A change is a head, the id, and a tail of kCostTag and the cost.
constexpr size_t kHeadBytes = 6;
constexpr size_t kTailBytes = 1 + sizeof(double);
constexpr size_t kLongestId = 127 - 4 - kTailBytes;  // So that each length takes one byte.

constexpr std::array<char, kHeadBytes> Head(size_t id_bytes) {
  return {BytesTag(v1::Batch::kChangesFieldNumber),    static_cast<char>(4 + id_bytes + kTailBytes),
          BytesTag(v1::Change::kPatchLinkFieldNumber), static_cast<char>(2 + id_bytes + kTailBytes),
          BytesTag(v1::LinkPatch::kIdFieldNumber),     static_cast<char>(id_bytes)};
}

// By the id's length.
constexpr auto kHeads = [] {
  std::array<std::array<char, kHeadBytes>, kLongestId + 1> heads{};
  for (size_t id_bytes = 0; id_bytes < heads.size(); ++id_bytes) heads[id_bytes] = Head(id_bytes);
  return heads;
}();

bool IsShort(size_t id_bytes) { return id_bytes > 0 && id_bytes <= kLongestId; }

// Empty unless `batch` begins with a cost change.
std::string_view FirstId(std::string_view batch) {
  if (batch.size() < kHeadBytes) return {};
  const size_t id_bytes = static_cast<uint8_t>(batch[kHeadBytes - 1]);
  const bool matches = IsShort(id_bytes) && batch.size() >= kHeadBytes + id_bytes + kTailBytes &&
                       std::memcmp(batch.data(), kHeads[id_bytes].data(), kHeadBytes) == 0 &&
                       batch[kHeadBytes + id_bytes] == kCostTag;
  return matches ? batch.substr(kHeadBytes, id_bytes) : std::string_view();
}

// Takes most ids as one word, so it requires the tail that follows them.
bool IsText(std::string_view id) {
  constexpr uint64_t kHighBits = 0x8080'8080'8080'8080;
  uint64_t word = 0;
  std::memcpy(&word, id.data(), sizeof(word));
  const bool is_ascii =
      id.size() <= sizeof(word) && ((word & kHighBits) << 8 * (sizeof(word) - id.size())) == 0;
  return is_ascii || IsUtf8(id);
}

}  // namespace

size_t SkipCostChanges(std::string_view& batch) {
  size_t count = 0;
  for (std::string_view id; !(id = FirstId(batch)).empty(); ++count) {
    batch.remove_prefix(kHeadBytes + id.size() + kTailBytes);
  }
  return count;
}

std::vector<CostChange> TakeCostChanges(std::string_view& batch) {
  std::vector<CostChange> changes;
  for (std::string_view id; !(id = FirstId(batch)).empty() && IsText(id);) {
    if (changes.empty()) changes.reserve(batch.size() / (kHeadBytes + 1 + kTailBytes));
    CostChange& change = changes.emplace_back();
    change.link.append(id);
    std::memcpy(&change.cost, id.data() + id.size() + 1, sizeof(double));
    batch.remove_prefix(kHeadBytes + id.size() + kTailBytes);
  }
  return changes;
}

size_t AppendCostChanges(std::span<const CostChange> changes, std::string& batch) {
  size_t count = 0;
  size_t bytes = 0;
  for (; count < changes.size() && IsShort(changes[count].link.size()); ++count) {
    bytes += kHeadBytes + changes[count].link.size() + kTailBytes;
  }
  batch.resize(batch.size() + bytes);
  char* next = batch.data() + batch.size() - bytes;
  for (const auto& [id, cost] : changes.first(count)) {
    next = std::copy_n(kHeads[id.size()].begin(), kHeadBytes, next);
    next = std::copy(id.begin(), id.end(), next);
    *next = kCostTag;
    std::memcpy(next + 1, &cost, sizeof(cost));
    next += kTailBytes;
  }
  return count;
}

}  // namespace pathkeeper
