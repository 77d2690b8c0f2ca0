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

struct FieldSpec;

// Each field of core/model/fields.h is a member, under its own name, of either the state or the
// details. The details are what many graphs do without, and are null where all are absent.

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

// Copy the attributes out of a record, into a node or link that has none yet.
void ReadRecord(const NodeState& state, const NodeDetails* details, Node& node);
void ReadRecord(const LinkState& state, const LinkDetails* details, Link& link);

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
  // `source` is a node, a link or a patch of one. Neither writes a link's costs.
  template <typename Source, typename Record>
  absl::Status WriteFields(const Source& source, Record& record);
  template <typename Source, typename Part>
  absl::Status WritePart(const Source& source, Part& part);

  // There is one of these for each FieldType.
  absl::Status Write(const FieldSpec& field, bool value, bool& out) const;
  absl::Status Write(const FieldSpec& field, double value, double& out) const;
  absl::Status Write(const FieldSpec& field, double value, Decimal& out);
  absl::Status Write(const FieldSpec& field, const std::string& value, std::string& out) const;
  absl::Status Write(const FieldSpec& field, const std::vector<std::string>& value,
                     std::vector<std::string>& out) const;

  absl::Status CheckText(std::string_view text, std::string_view noun) const;
  absl::Status PatchCosts(std::optional<double> cost, std::optional<double> reverse_cost,
                          bool backward, LinkState& state);

  const Limits& limits_;
  mutable size_t text_bytes_ = 0;
  size_t rounded_ = 0;
  std::string first_rounded_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_RECORDS_H_
