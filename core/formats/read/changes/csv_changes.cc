#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/changes/change_forms.h"
#include "pathkeeper/core/formats/read/field_values.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// The key that a change has for the field, or empty.
std::string_view ChangeKey(Field field) {
  if (field == Field::kId) return "link";
  if (field == Field::kSource) return "source";
  if (field == Field::kTarget) return "target";
  return SpecOf(field).name;
}

std::string HintAtKey(std::string_view name) {
  NearMiss near_miss(name);
  for (const Field field : {Field::kId, Field::kSource, Field::kTarget})
    near_miss.Consider(ChangeKey(field));
  for (const size_t row : kChangeKeyOrder<Link>) near_miss.Consider(kFieldSpecs<Link>[row].name);
  for (const size_t row : kChangeKeyOrder<Node>) near_miss.Consider(kFieldSpecs<Node>[row].name);
  return near_miss.Hint();
}

}  // namespace

ChangeColumns::Column ChangeColumns::Classify(std::string_view name) {
  Column column{.meaning = LinkMeaning(name)};
  if (column.meaning.field == Field::kNone) {
    column.meaning = NodeMeaning(name);
    if (column.meaning.field == Field::kId) return {"node", column.meaning};
  }
  column.key = ChangeKey(column.meaning.field);
  return column;
}

bool ChangeColumns::IsHeader(std::span<const std::string_view> names) {
  const auto has = [&](std::string_view key) {
    return std::any_of(names.begin(), names.end(),
                       [&](std::string_view name) { return Classify(name).key == key; });
  };
  const auto known = std::count_if(names.begin(), names.end(), [](std::string_view name) {
    return !Classify(name).key.empty();
  });
  return known >= 2 && (has("link") || has("node") || (has("source") && has("target")));
}

absl::StatusOr<ChangeColumns> ChangeColumns::Create(std::span<const std::string_view> names,
                                                    const NumberReader& numbers) {
  ChangeColumns table;
  table.numbers_ = numbers;
  for (const std::string_view name : names) {
    Column column = Classify(name);
    if (column.key.empty() &&
        !IsOneOf(Fold(name), {"", "comment", "comments", "note", "notes", "remark", "remarks",
                              "description", "reason"})) {
      return Invalid("no change sets the column ", Quote(name), "; remove it, or name it '-' with ",
                     "--columns", HintAtKey(name));
    }
    const auto same = [&](const Column& other) { return other.key == column.key; };
    if (!column.key.empty() && std::any_of(table.columns_.begin(), table.columns_.end(), same)) {
      return Invalid(Quote(name), " is a second column for ", Quote(column.key),
                     "; remove one, or name it '-' with --columns");
    }
    table.columns_.push_back(std::move(column));
  }
  return table;
}

absl::StatusOr<Element> ChangeColumns::ReadCell(const Column& column, std::string_view cell) {
  switch (SpecOf(column.meaning.field).type) {
    case FieldType::kText:
      return Element{.kind = Element::Kind::kString, .text = std::string(cell)};
    case FieldType::kFlag: {
      PK_ASSIGN_OR_RETURN(const bool flag, ReadFlag(column.meaning, cell));
      return Element{.kind = Element::Kind::kBoolean, .text = flag ? "true" : "false"};
    }
    case FieldType::kNames: {
      PK_ASSIGN_OR_RETURN(const std::vector<std::string> names, ReadList(cell));
      Element list{.kind = Element::Kind::kArray};
      for (const std::string& name : names) {
        list.children.push_back({.kind = Element::Kind::kString, .text = name});
      }
      return list;
    }
    case FieldType::kNumber:
    case FieldType::kDecimal:
      break;
  }
  PK_ASSIGN_OR_RETURN(const double number, ReadQuantity(column.meaning, cell, numbers_));
  if (unit_doubt_.empty()) unit_doubt_ = DoubtAboutUnit(column.meaning, cell);
  return Element{.kind = Element::Kind::kNumber, .text = FormatNumber(number)};
}

absl::StatusOr<Batch> ChangeColumns::Read(std::span<const std::string_view> cells) {
  Element change{.kind = Element::Kind::kObject};
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].key.empty() || cells[i].empty()) continue;
    absl::StatusOr<Element> value = ReadCell(columns_[i], cells[i]);
    if (!value.ok()) return Invalid(columns_[i].key, " ", MessageOf(value.status()));
    change.children.emplace_back(*std::move(value)).key = columns_[i].key;
  }
  return BatchFromJson(change);
}

std::string ChangeColumns::TakeNotice() {
  if (!unit_doubt_.empty() && !std::exchange(unit_noticed_, true)) return unit_doubt_;
  std::string doubt = numbers_.Doubt();
  return doubt.empty() || std::exchange(mark_noticed_, true) ? "" : doubt;
}

}  // namespace pathkeeper::formats
