#include "pathkeeper/core/base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/spelling.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxQuotedBytes = 120;
constexpr size_t kMaxComparedBytes = 63;
constexpr size_t kMaxConsideredBytes = size_t{4} << 20;

// The length of the UTF-8 sequence that starts `text`, or 0 if it is malformed (RFC 3629).
size_t SequenceLength(std::string_view text) {
  const auto byte = [&](size_t i) { return static_cast<uint8_t>(text[i]); };
  const uint8_t lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  const uint8_t low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const uint8_t high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < low || byte(1) > high) return 0;
  for (size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  return length;
}

// C0, DEL or C1; a line separator; or a mark that reorders the text after it.
bool IsControl(std::string_view sequence) {
  if (sequence.size() == 3) {
    return (sequence >= "\xE2\x80\xA8" && sequence <= "\xE2\x80\xAE") ||
           (sequence >= "\xE2\x81\xA6" && sequence <= "\xE2\x81\xA9");
  }
  const auto lead = static_cast<uint8_t>(sequence[0]);
  return lead < 0x20 || lead == 0x7F || (lead == 0xC2 && static_cast<uint8_t>(sequence[1]) < 0xA0);
}

// Insertions, deletions, substitutions and swaps of neighbours from `a` to `b`.
// Gives up, and returns `limit`, once there cannot be fewer than that.
size_t EditDistance(std::string_view a, std::string_view b, size_t limit) {
  // Ids often differ only in a few characters, and what they share adds nothing.
  const auto shared =
      static_cast<size_t>(std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin());
  a.remove_prefix(shared);
  b.remove_prefix(shared);
  while (!a.empty() && !b.empty() && a.back() == b.back()) {
    a.remove_suffix(1);
    b.remove_suffix(1);
  }

  const auto same = [&](size_t i, size_t j) { return a[i - 1] == b[j - 1]; };
  std::array<std::array<size_t, kMaxComparedBytes + 1>, 3> rows;
  std::iota(rows[0].begin(), rows[0].begin() + b.size() + 1, size_t{0});
  for (size_t i = 1; i <= a.size(); ++i) {
    auto& row = rows[i % 3];
    const auto& above = rows[(i - 1) % 3];
    size_t least = row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], rows[(i - 2) % 3][j - 2] + 1);
      }
      least = std::min(least, row[j]);
    }
    if (least >= limit) return limit;
  }
  return rows[a.size() % 3][b.size()];
}

}  // namespace

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    const size_t length = SequenceLength(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string Printable(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const size_t length = SequenceLength(text);
    const std::string_view sequence = text.substr(0, std::max<size_t>(length, 1));
    if (length > 0 && !IsControl(sequence)) {
      result += sequence;
    } else {
      for (const char c : sequence) {
        absl::StrAppend(&result, "\\x", absl::Hex(static_cast<uint8_t>(c), absl::kZeroPad2));
      }
    }
    text.remove_prefix(sequence.size());
  }
  return result;
}

std::string Quote(std::string_view text) {
  const bool cut = text.size() > kMaxQuotedBytes;
  return absl::StrCat("'", Printable(text.substr(0, kMaxQuotedBytes)), cut ? "...'" : "'");
}

// One slip is forgiven in a name of three characters, and two in one of six.
NearMiss::NearMiss(std::string_view typed)
    : typed_(PlainSpelling(typed)), best_distance_(1 + std::min<size_t>(typed_.size() / 3, 2)) {}

void NearMiss::Consider(std::string_view name) {
  if (name.size() > 4 * kMaxComparedBytes) return;  // However plainly it is spelt.
  considered_bytes_ += name.size();
  if (considered_bytes_ > kMaxConsideredBytes) return;
  const std::string plain = PlainSpelling(name);
  const auto [shorter, longer] = std::minmax({plain.size(), typed_.size()});
  if (shorter == 0 || longer > kMaxComparedBytes || longer - shorter >= best_distance_) return;
  const size_t distance = EditDistance(typed_, plain, best_distance_);
  if (distance < best_distance_) {
    best_distance_ = distance;
    best_ = name;
  }
}

std::string NearMiss::Hint() const {
  return best_.empty() ? "" : absl::StrCat("; did you mean ", Quote(best_), "?");
}

std::string NumberText(double number) {
  if (std::isnan(number)) return "NaN";
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

}  // namespace pathkeeper
