#include "pathkeeper/core/network/records.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/network/name_index.h"

namespace pathkeeper {
namespace {

absl::Status BadNumber(const char* field, double value, const char* rule) {
  return absl::InvalidArgumentError(absl::StrCat(field, " is ", NumberText(value), "; ", rule));
}

// Files also use planar coordinates, so no range is imposed.
absl::Status CheckFinite(std::optional<double> value, const char* field) {
  if (!value || std::isfinite(*value)) return absl::OkStatus();
  return BadNumber(field, *value, "give a finite number");
}

}  // namespace

absl::Status RecordWriter::CheckId(std::string_view id) const {
  if (id.empty()) return absl::InvalidArgumentError("the id is empty; give one");
  return CheckText(id, "the id");
}

absl::Status RecordWriter::Put(const Node& node, NodeRecord& record) {
  PatchNode patch{.up = node.up,
                  .drained = node.drained,
                  .transit_cost = node.transit_cost,
                  .pseudonode = node.pseudonode,
                  .latitude = node.latitude,
                  .longitude = node.longitude};
  if (!node.label.empty()) patch.label = node.label;
  return Patch(patch, record);
}

absl::Status RecordWriter::Put(const Link& link, LinkRecord& record) {
  record.state.directed = link.directed;
  record.state.up = link.up;
  PK_RETURN_IF_ERROR(PatchCosts(link.cost, link.reverse_cost, /*backward=*/false, record.state));
  if (!link.delay && !link.bandwidth && link.tags.empty() && link.srlgs.empty()) {
    return absl::OkStatus();
  }
  return PatchDetails(
      {.delay = link.delay, .bandwidth = link.bandwidth, .tags = link.tags, .srlgs = link.srlgs},
      record);
}

absl::Status RecordWriter::Patch(const PatchNode& patch, NodeRecord& record) {
  NodeState& state = record.state;
  state.up = patch.up.value_or(state.up);
  state.drained = patch.drained.value_or(state.drained);
  state.pseudonode = patch.pseudonode.value_or(state.pseudonode);
  if (patch.transit_cost) {
    PK_RETURN_IF_ERROR(
        ReadDecimal(*patch.transit_cost, "transit_cost", Sign::kNotNegative, state.transit_cost));
  }
  if (!patch.label && !patch.latitude && !patch.longitude) return absl::OkStatus();

  NodeDetails details = record.details ? *record.details : NodeDetails();
  if (patch.label) details.label = *patch.label;
  if (patch.latitude) details.latitude = patch.latitude;
  if (patch.longitude) details.longitude = patch.longitude;
  PK_RETURN_IF_ERROR(CheckText(details.label, "the label"));
  PK_RETURN_IF_ERROR(CheckFinite(details.latitude, "latitude"));
  PK_RETURN_IF_ERROR(CheckFinite(details.longitude, "longitude"));
  record.details = std::make_shared<const NodeDetails>(std::move(details));
  return absl::OkStatus();
}

absl::Status RecordWriter::Patch(const PatchLink& patch, bool backward, LinkRecord& record) {
  record.state.up = patch.up.value_or(record.state.up);
  PK_RETURN_IF_ERROR(PatchCosts(patch.cost, patch.reverse_cost, backward, record.state));
  if (!patch.delay && !patch.bandwidth && !patch.tags && !patch.srlgs) return absl::OkStatus();
  return PatchDetails(patch, record);
}

std::vector<std::string> RecordWriter::Notices() const {
  if (rounded_ == 0) return {};
  const std::string others = rounded_ > 1 ? absl::StrCat(", and ", rounded_ - 1, " more") : "";
  return {absl::StrCat("rounded ", first_rounded_, others,
                       ": numbers keep six decimal places, and about 15 digits in all")};
}

absl::Status RecordWriter::ReadDecimal(double value, const char* field, Sign sign, Decimal& out) {
  bool rounded = false;
  const std::optional<Decimal> decimal = Decimal::From(value, rounded);
  if (!decimal) {
    PK_RETURN_IF_ERROR(CheckFinite(value, field));
    return BadNumber(field, value, "sums could overflow beyond 2.8e17, so use a larger unit");
  }
  if (sign == Sign::kNotNegative && value < 0) return BadNumber(field, value, "give 0 or more");
  if (rounded && rounded_++ == 0) {
    first_rounded_ =
        absl::StrCat(field, " ", NumberText(value), " to ", NumberText(decimal->value()));
  }
  out = *decimal;
  return absl::OkStatus();
}

absl::Status RecordWriter::CheckText(std::string_view text, const char* field) const {
  const size_t limit = std::min(limits_.max_id_bytes, NameIndex::kMaxNameBytes);
  if (text.size() > limit) {
    return absl::InvalidArgumentError(absl::StrCat(field, " has ", text.size(),
                                                   " bytes, more than the limit of ", limit,
                                                   " set by --max-id-bytes"));
  }
  if (!text.empty()) text_bytes_ += sizeof(std::string) + text.size();
  if (!IsUtf8(text)) return absl::InvalidArgumentError(absl::StrCat(field, " is not UTF-8"));
  return absl::OkStatus();
}

absl::Status RecordWriter::CheckList(const std::vector<std::string>& list,
                                     const char* field) const {
  PK_RETURN_IF_ERROR(
      CheckLimit(list.size(), limits_.max_list_items, "tags or SRLGs", "--max-list-items"));
  for (const std::string& item : list) PK_RETURN_IF_ERROR(CheckText(item, field));
  return absl::OkStatus();
}

absl::Status RecordWriter::PatchCosts(std::optional<double> cost,
                                      std::optional<double> reverse_cost, bool backward,
                                      LinkState& state) {
  Decimal& as_written = backward ? state.reverse_cost : state.cost;
  Decimal& other_way = backward ? state.cost : state.reverse_cost;
  if (reverse_cost) {
    if (state.directed) {
      return absl::InvalidArgumentError(
          "a one-way link has no reverse_cost; leave it out, or make the link two-way");
    }
    PK_RETURN_IF_ERROR(ReadDecimal(*reverse_cost, "reverse_cost", Sign::kAny, other_way));
    state.has_reverse_cost = true;
  }
  if (cost) PK_RETURN_IF_ERROR(ReadDecimal(*cost, "cost", Sign::kAny, as_written));
  if (!state.has_reverse_cost) other_way = as_written;
  if (as_written != other_way && std::min(as_written.digits(), other_way.digits()) < 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("a negative two-way link must cost the same both ways, not ",
                     NumberText(as_written.value()), " and ", NumberText(other_way.value()),
                     "; use two one-way links"));
  }
  return absl::OkStatus();
}

absl::Status RecordWriter::PatchDetails(const PatchLink& patch, LinkRecord& record) {
  LinkDetails details = record.details ? *record.details : LinkDetails();
  if (patch.delay) {
    PK_RETURN_IF_ERROR(
        ReadDecimal(*patch.delay, "delay", Sign::kNotNegative, details.delay.emplace()));
  }
  if (patch.bandwidth) {
    PK_RETURN_IF_ERROR(CheckFinite(patch.bandwidth, "bandwidth"));
    if (*patch.bandwidth < 0) return BadNumber("bandwidth", *patch.bandwidth, "give 0 or more");
    details.bandwidth = patch.bandwidth;
  }
  if (patch.tags) {
    PK_RETURN_IF_ERROR(CheckList(*patch.tags, "a tag"));
    details.tags = *patch.tags;
  }
  if (patch.srlgs) {
    PK_RETURN_IF_ERROR(CheckList(*patch.srlgs, "an SRLG"));
    details.srlgs = *patch.srlgs;
  }
  record.details = std::make_shared<const LinkDetails>(std::move(details));
  return absl::OkStatus();
}

}  // namespace pathkeeper
