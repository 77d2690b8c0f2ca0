#ifndef PATHKEEPER_SERVER_ACCESS_TOKENS_H_
#define PATHKEEPER_SERVER_ACCESS_TOKENS_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace pathkeeper {

enum class Right { kRead, kWrite };

// What the bearer of one token may do.
class Grants {
 public:
  // In `pattern`, * stands for any run of characters and ? for one. Writing includes reading.
  void Add(Right right, std::string pattern) { grants_.push_back({right, std::move(pattern)}); }

  bool Allows(Right right, const std::string& graph) const;

 private:
  struct Grant {
    Right right;
    std::string pattern;
  };

  std::vector<Grant> grants_;
};

// A tokens file. It keeps only the SHA-256 digest of each token.
class TokenTable {
 public:
  // Each line is "TOKEN read-only|read-write PATTERN...". An error gives the line's number and none
  // of its text, since a misplaced word may be a token.
  static absl::StatusOr<TokenTable> Parse(std::string_view text);

  // Null for an unknown token. The time taken does not depend on how nearly it matches any.
  const Grants* Find(std::string_view token) const;

  size_t size() const { return entries_.size(); }

 private:
  struct Entry {
    std::string digest;
    Grants grants;
  };

  absl::Status AddLine(const std::vector<std::string>& words);

  std::vector<Entry> entries_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_ACCESS_TOKENS_H_
