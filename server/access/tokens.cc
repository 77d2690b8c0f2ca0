#include "pathkeeper/server/access/tokens.h"

#include <fnmatch.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "openssl/crypto.h"
#include "openssl/sha.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

constexpr size_t kShortestToken = 16;

std::string Sha256(std::string_view text) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

bool IsAlphanumericOr(std::string_view others, std::string_view word) {
  return std::all_of(word.begin(), word.end(), [&](char c) {
    return absl::ascii_isalnum(static_cast<unsigned char>(c)) || others.find(c) != others.npos;
  });
}

// The digest that the first word of a line stands for.
absl::StatusOr<std::string> DigestOf(const std::string& word) {
  if (absl::string_view hex = word; absl::ConsumePrefix(&hex, "sha256:")) {
    if (hex.size() != size_t{2} * SHA256_DIGEST_LENGTH ||
        !std::all_of(hex.begin(), hex.end(), absl::ascii_isxdigit)) {
      return absl::InvalidArgumentError("expected 64 hexadecimal digits after sha256:");
    }
    std::string digest = absl::HexStringToBytes(hex);
    if (digest != Sha256("")) return digest;
    return absl::InvalidArgumentError("this is the digest of an empty token; make it again");
  }
  // The characters of RFC 6750's b64token.
  if (word.size() >= kShortestToken && IsAlphanumericOr("-._~+/=", word)) return Sha256(word);
  return absl::InvalidArgumentError(absl::StrCat(
      "a token has at least ", kShortestToken,
      " letters, digits and characters of -._~+/=; make one with: openssl rand -hex 32"));
}

}  // namespace

bool Grants::Allows(Right right, const std::string& graph) const {
  return std::any_of(grants_.begin(), grants_.end(), [&](const Grant& grant) {
    return grant.right >= right && fnmatch(grant.pattern.c_str(), graph.c_str(), 0) == 0;
  });
}

absl::StatusOr<TokenTable> TokenTable::Parse(std::string_view text) {
  TokenTable table;
  size_t number = 0;
  const absl::string_view lines = absl::StripPrefix({text.data(), text.size()}, "\xEF\xBB\xBF");
  for (const absl::string_view line : absl::StrSplit(lines, '\n')) {
    ++number;
    const std::vector<std::string> words =
        absl::StrSplit(line.substr(0, line.find('#')), absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty()) continue;
    if (const absl::Status status = table.AddLine(words); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("line ", number, ": ", status.message()));
    }
  }
  if (table.size() > 0) return table;
  return absl::InvalidArgumentError("it has no tokens; add a line such as: TOKEN read-write *");
}

const Grants* TokenTable::Find(std::string_view token) const {
  const std::string digest = Sha256(token);
  const Grants* found = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0)
      found = &entry.grants;
  }
  return found;
}

absl::Status TokenTable::AddLine(const std::vector<std::string>& words) {
  if (words.size() < 3 || (words[1] != "read-only" && words[1] != "read-write")) {
    return absl::InvalidArgumentError(
        "expected a token, then read-only or read-write, then patterns of graph names");
  }
  PK_ASSIGN_OR_RETURN(const std::string digest, DigestOf(words[0]));
  auto entry = std::find_if(entries_.begin(), entries_.end(),
                            [&](const Entry& known) { return known.digest == digest; });
  if (entry == entries_.end()) entry = entries_.insert(entry, {digest});
  for (size_t i = 2; i < words.size(); ++i) {
    if (!IsAlphanumericOr("._-*?", words[i])) {
      return absl::InvalidArgumentError(
          absl::StrCat("word ", i + 1,
                       " is no pattern; use the characters of graph names, * and ?, and "
                       "separate patterns with spaces"));
    }
    entry->grants.Add(words[1] == "read-only" ? Right::kRead : Right::kWrite, words[i]);
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
