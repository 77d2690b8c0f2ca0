#ifndef PATHKEEPER_CORE_MODEL_FIELDS_H_
#define PATHKEEPER_CORE_MODEL_FIELDS_H_

// The attributes of nodes and links. Checks, records, diffs, files, messages, the journal and the
// flags of `pathkeeper set` all follow from these tables.
//
// To add an attribute, give it one name in four files. It does not compile until all four agree.
//   1. A row at the end of a table here. field_table.h explains the columns.
//   2. A member at the end of the struct and of its patch, in model.h.
//   3. A member at the end of NodeDetails or LinkDetails, in core/network/records.h.
//   4. A field of the message and of its patch, in graph.proto.
//
// Ids, a link's ends and `directed` say which item it is, so no patch sets them and they have no
// row. Files are written in the order of the rows.

#include <tuple>
#include <type_traits>

#include "pathkeeper/core/model/field_table.h"
#include "pathkeeper/core/model/model.h"

namespace pathkeeper {

// clang-format off
inline constexpr std::tuple kNodeFields = {
    PK_FIELD(label,        .type = FieldType::kText, .synonyms = "name hostname",
                           .noun = "the label"),
    // Files also use planar coordinates, so no range is imposed.
    PK_FIELD(latitude,     .type = FieldType::kNumber, .synonyms = "lat"),
    PK_FIELD(longitude,    .type = FieldType::kNumber, .synonyms = "lon lng long"),
    PK_FIELD(up,           .type = FieldType::kFlag, .default_value = true),
    PK_FIELD(transit_cost, .type = FieldType::kDecimal, .not_negative = true),
    PK_FIELD(drained,      .type = FieldType::kFlag),
    PK_FIELD(pseudonode,   .type = FieldType::kFlag),
};

inline constexpr std::tuple kLinkFields = {
    PK_FIELD(cost,         .type = FieldType::kDecimal, .default_value = 1, .always_written = true,
                           .synonyms = "weight metric length distance dist",
                           .help = "For the direction as written, or both if the link has no "
                                   "reverse cost"),
    PK_FIELD(reverse_cost, .type = FieldType::kDecimal, .help = "For the other direction"),
    PK_FIELD(up,           .type = FieldType::kFlag, .default_value = true, .synonyms = "enabled",
                           .help = "Bring it back"),
    PK_FIELD(delay,        .type = FieldType::kDecimal, .unit = FieldUnit::kMilliseconds,
                           .not_negative = true, .when_paired = WhenPaired::kGreater,
                           .synonyms = "latency", .help = "In milliseconds"),
    PK_FIELD(bandwidth,    .type = FieldType::kNumber, .unit = FieldUnit::kBitsPerSecond,
                           .not_negative = true, .when_paired = WhenPaired::kLesser,
                           .synonyms = "linkspeedraw bw capacity", .help = "Such as 100G"),
    PK_FIELD(tags,         .type = FieldType::kNames, .synonyms = "tag",
                           .noun = "a tag", .plural = "tags or SRLGs"),
    PK_FIELD(srlgs,        .type = FieldType::kNames, .synonyms = "srlg",
                           .noun = "an SRLG", .plural = "tags or SRLGs"),
};
// clang-format on

template <>
struct FieldTable<Node> {
  using Item = Node;
  using Patch = PatchNode;
  static constexpr const auto& kRows = kNodeFields;
};
template <>
struct FieldTable<PatchNode> : FieldTable<Node> {};

template <>
struct FieldTable<Link> {
  using Item = Link;
  using Patch = PatchLink;
  static constexpr const auto& kRows = kLinkFields;
};
template <>
struct FieldTable<PatchLink> : FieldTable<Link> {};

// A link's two costs depend on each other and on its direction. Code that must treat them as a pair
// does so by name, and uses this to pass over them in the table.
template <typename F>
inline constexpr bool kIsLinkCost = std::is_same_v<typename F::Item, Link> &&
                                    (F::kSpec.name == "cost" || F::kSpec.name == "reverse_cost");

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_FIELDS_H_
