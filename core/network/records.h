#ifndef PATHKEEPER_CORE_NETWORK_RECORDS_H_
#define PATHKEEPER_CORE_NETWORK_RECORDS_H_

// Nodes and links as a network stores them, and the checks on their way in.

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/base/status_context.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/model/decimal.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/network/limits.h"

namespace pathkeeper {

// Attributes that many graphs do without are kept apart, and null where all are absent.

struct NodeDetails {
  std::string label;
  std::optional<double> latitude;
  std::optional<double> longitude;
};

struct LinkDetails {
  std::optional<Decimal> delay;
  std::optional<double> bandwidth;
  std::vector<std::string> tags;
  std::vector<std::string> srlgs;
};

struct NodeState {
  Decimal transit_cost;
  bool up = true;
  bool drained = false;
  bool pseudonode = false;
};

struct LinkState {
  Decimal cost;
  Decimal reverse_cost;  // Equal to `cost` unless has_reverse_cost.
  bool has_reverse_cost = false;
  bool directed = false;
  bool up = true;
};

struct NodeRecord {
  NodeState state;
  std::shared_ptr<const NodeDetails> details;
};

struct LinkRecord {
  LinkState state;
  std::shared_ptr<const LinkDetails> details;
};

// Checks values and writes them into records, which are meaningless after an error. Errors name
// the field; the caller names the item.
class RecordWriter {
 public:
  explicit RecordWriter(const Limits& limits) : limits_(limits) {}

  absl::Status CheckId(std::string_view id) const;

  // These two require a fresh record, and ignore ids and ends.
  absl::Status Put(const Node& node, NodeRecord& record);
  absl::Status Put(const Link& link, LinkRecord& record);

  absl::Status Patch(const PatchNode& patch, NodeRecord& record);
  // `backward` says that the patch names the link from its target to its source.
  absl::Status Patch(const PatchLink& patch, bool backward, LinkRecord& record);

  // A notice if any number was rounded.
  std::vector<std::string> Notices() const;

  // About what the ids, labels and lists that were checked take to keep.
  size_t text_bytes() const { return text_bytes_; }

 private:
  enum class Sign { kAny, kNotNegative };

  absl::Status ReadDecimal(double value, const char* field, Sign sign, Decimal& out);
  absl::Status CheckText(std::string_view text, const char* field) const;
  absl::Status CheckList(const std::vector<std::string>& list, const char* field) const;
  absl::Status PatchCosts(std::optional<double> cost, std::optional<double> reverse_cost,
                          bool backward, LinkState& state);
  absl::Status PatchDetails(const PatchLink& patch, LinkRecord& record);

  const Limits& limits_;
  mutable size_t text_bytes_ = 0;
  size_t rounded_ = 0;
  std::string first_rounded_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_RECORDS_H_
