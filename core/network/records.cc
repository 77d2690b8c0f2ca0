#include "pathkeeper/core/network/records.h"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/model/fields.h"
#include "pathkeeper/core/network/name_index.h"

namespace pathkeeper {
namespace {

constexpr FieldSpec kCostSpec = kFieldSpecs<Link>[FieldIndex<Link>("cost")];
constexpr FieldSpec kReverseCostSpec = kFieldSpecs<Link>[FieldIndex<Link>("reverse_cost")];

// Returns whether the record has `others` members besides the fields. Other faults fail their own
// assertions.
template <typename Item, typename State, typename Details>
constexpr bool CheckRecord(size_t others) {
  ForEachField<Item>([]<typename F>(F) {
    // NOLINTNEXTLINE(misc-redundant-expression): it overlooks the template arguments.
    static_assert(F::template kIsIn<State> != F::template kIsIn<Details>,
                  "each field needs one member in records.h, in the state or in the details");
    using Part = std::conditional_t<F::template kIsIn<State>, State, Details>;
    using Value =
        std::conditional_t<F::kSpec.type == FieldType::kDecimal, Decimal, typename F::Value>;
    using Kept = std::conditional_t<F::kIsOptional && !kIsLinkCost<F>, std::optional<Value>, Value>;
    static_assert(std::is_same_v<decltype(F::Of(std::declval<Part&>())), Kept&>,
                  "a record's member must have the type that it has in model.h, or Decimal");
  });
  return MemberCount<State>() + MemberCount<Details>() == kFieldCount<Item> + others;
}

// A link's state also has `directed` and `has_reverse_cost`.
static_assert(CheckRecord<Node, NodeState, NodeDetails>(0) &&
                  CheckRecord<Link, LinkState, LinkDetails>(2),
              "a member in records.h has no row in fields.h");

absl::Status BadNumber(const FieldSpec& field, double value, const char* rule) {
  return absl::InvalidArgumentError(
      absl::StrCat(std::string(field.name), " is ", NumberText(value), "; ", rule));
}

absl::Status NotFinite(const FieldSpec& field, double value) {
  return BadNumber(field, value, "give a finite number");
}

absl::Status Negative(const FieldSpec& field, double value) {
  return BadNumber(field, value, "give 0 or more");
}

// Where a value goes in a member of a record.
template <typename Kept>
Kept& PlaceIn(Kept& member) {
  return member;
}

template <typename Kept>
Kept& PlaceIn(std::optional<Kept>& member) {
  return member.emplace();
}

template <typename Kept, typename Member>
void ReadKept(const Kept& kept, Member& member) {
  if constexpr (!std::is_same_v<Kept, WithoutOptional<Kept>>) {
    if (kept) ReadKept(*kept, member);
  } else if constexpr (std::is_same_v<Kept, Decimal>) {
    member = kept.value();
  } else {
    member = kept;
  }
}

template <typename Part, typename Item>
void ReadPart(const Part& part, Item& item) {
  ForEachField<Item>([&]<typename F>(F) {
    if constexpr (F::template kIsIn<Part> && !kIsLinkCost<F>) ReadKept(F::Of(part), F::Of(item));
  });
}

}  // namespace

void ReadRecord(const NodeState& state, const NodeDetails* details, Node& node) {
  ReadPart(state, node);
  if (details != nullptr) ReadPart(*details, node);
}

void ReadRecord(const LinkState& state, const LinkDetails* details, Link& link) {
  link.cost = state.cost.value();
  if (state.has_reverse_cost) link.reverse_cost = state.reverse_cost.value();
  link.directed = state.directed;
  ReadPart(state, link);
  if (details != nullptr) ReadPart(*details, link);
}

template <typename Source, typename Part>
absl::Status RecordWriter::WritePart(const Source& source, Part& part) {
  return TryEachField<Source>([&]<typename F>(F) {
    if constexpr (F::template kIsIn<Part> && !kIsLinkCost<F>) {
      if (const auto* value = F::Stated(source))
        return Write(F::kSpec, *value, PlaceIn(F::Of(part)));
    }
    return absl::OkStatus();
  });
}

// Snapshots share the details, so a change to them is made in a copy.
template <typename Source, typename Record>
inline absl::Status RecordWriter::WriteFields(const Source& source, Record& record) {
  using Details = std::remove_const_t<typename decltype(record.details)::element_type>;
  PK_RETURN_IF_ERROR(WritePart(source, record.state));
  bool has_details = false;
  ForEachField<Source>([&]<typename F>(F) {
    if constexpr (F::template kIsIn<Details>) has_details |= F::Stated(source) != nullptr;
  });
  if (!has_details) return absl::OkStatus();
  auto details =
      record.details ? std::make_shared<Details>(*record.details) : std::make_shared<Details>();
  PK_RETURN_IF_ERROR(WritePart(source, *details));
  record.details = std::move(details);
  return absl::OkStatus();
}

absl::Status RecordWriter::CheckId(std::string_view id) const {
  if (id.empty()) return absl::InvalidArgumentError("the id is empty; give one");
  return CheckText(id, "the id");
}

absl::Status RecordWriter::Put(const Node& node, NodeRecord& record) {
  return WriteFields(node, record);
}

absl::Status RecordWriter::Put(const Link& link, LinkRecord& record) {
  record.state.directed = link.directed;
  PK_RETURN_IF_ERROR(PatchCosts(link.cost, link.reverse_cost, /*backward=*/false, record.state));
  return WriteFields(link, record);
}

absl::Status RecordWriter::Patch(const PatchNode& patch, NodeRecord& record) {
  return WriteFields(patch, record);
}

absl::Status RecordWriter::Patch(const PatchLink& patch, bool backward, LinkRecord& record) {
  PK_RETURN_IF_ERROR(PatchCosts(patch.cost, patch.reverse_cost, backward, record.state));
  return WriteFields(patch, record);
}

std::vector<std::string> RecordWriter::Notices() const {
  if (rounded_ == 0) return {};
  const std::string others = rounded_ > 1 ? absl::StrCat(", and ", rounded_ - 1, " more") : "";
  return {absl::StrCat("rounded ", first_rounded_, others,
                       ": numbers keep six decimal places, and about 15 digits in all")};
}

absl::Status RecordWriter::Write(const FieldSpec& /*field*/, bool value, bool& out) const {
  out = value;
  return absl::OkStatus();
}

absl::Status RecordWriter::Write(const FieldSpec& field, double value, double& out) const {
  if (!std::isfinite(value)) return NotFinite(field, value);
  if (field.not_negative && value < 0) return Negative(field, value);
  out = value;
  return absl::OkStatus();
}

absl::Status RecordWriter::Write(const FieldSpec& field, double value, Decimal& out) {
  if (value >= 0 && out.SetIfEveryday(value)) return absl::OkStatus();
  bool rounded = false;
  const std::optional<Decimal> decimal = Decimal::From(value, rounded);
  if (!decimal) {
    if (!std::isfinite(value)) return NotFinite(field, value);
    return BadNumber(field, value, "sums could overflow beyond 2.8e17, so use a larger unit");
  }
  if (field.not_negative && value < 0) return Negative(field, value);
  if (rounded && rounded_++ == 0) {
    first_rounded_ = absl::StrCat(std::string(field.name), " ", NumberText(value), " to ",
                                  NumberText(decimal->value()));
  }
  out = *decimal;
  return absl::OkStatus();
}

absl::Status RecordWriter::Write(const FieldSpec& field, const std::string& value,
                                 std::string& out) const {
  PK_RETURN_IF_ERROR(CheckText(value, field.noun));
  out = value;
  return absl::OkStatus();
}

absl::Status RecordWriter::Write(const FieldSpec& field, const std::vector<std::string>& value,
                                 std::vector<std::string>& out) const {
  PK_RETURN_IF_ERROR(
      CheckLimit(value.size(), limits_.max_list_items, field.plural, "--max-list-items"));
  for (const std::string& item : value) PK_RETURN_IF_ERROR(CheckText(item, field.noun));
  out = value;
  return absl::OkStatus();
}

absl::Status RecordWriter::CheckText(std::string_view text, std::string_view noun) const {
  const size_t limit = std::min(limits_.max_id_bytes, NameIndex::kMaxNameBytes);
  if (text.size() > limit) {
    return absl::InvalidArgumentError(absl::StrCat(std::string(noun), " has ", text.size(),
                                                   " bytes, more than the limit of ", limit,
                                                   " set by --max-id-bytes"));
  }
  if (!text.empty()) text_bytes_ += sizeof(std::string) + text.size();
  if (!IsUtf8(text)) return absl::InvalidArgumentError(std::string(noun) + " is not UTF-8");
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
    PK_RETURN_IF_ERROR(Write(kReverseCostSpec, *reverse_cost, other_way));
    state.has_reverse_cost = true;
  }
  if (cost) PK_RETURN_IF_ERROR(Write(kCostSpec, *cost, as_written));
  if (!state.has_reverse_cost) other_way = as_written;
  if (as_written != other_way && std::min(as_written.digits(), other_way.digits()) < 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("a negative two-way link must cost the same both ways, not ",
                     NumberText(as_written.value()), " and ", NumberText(other_way.value()),
                     "; use two one-way links"));
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
