#include "pathkeeper/core/formats/read/record_reader.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/field_values.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// Of two bad values in one node, the first in this order is reported.
constexpr auto kNodeReadingOrder =
    FieldOrder<Node>({"label", "latitude", "longitude", "transit_cost"});

absl::Status RequireScalar(const Attribute& attribute) {
  if (attribute.shape == Attribute::Shape::kScalar) return absl::OkStatus();
  return Invalid("must be a single value");
}

}  // namespace

RecordReader::RecordReader(std::string_view cost, std::vector<std::string>& notices)
    : cost_(Fold(cost)), computed_cost_(cost == "hops" || cost == "km"), notices_(notices) {}

template <typename F>
absl::Status RecordReader::ReadField(std::span<const Attribute> attributes,
                                     typename F::Item& item) {
  constexpr Field kField = FieldOf<typename F::Item>(F::kIndex);
  if (chosen(kField).attribute == nullptr) return absl::OkStatus();
  if constexpr (F::kSpec.is_number()) {
    return Quantity(kField, F::Of(item));
  } else if constexpr (F::kSpec.type == FieldType::kFlag) {
    return Flag(kField, F::Of(item));
  } else if constexpr (F::kSpec.type == FieldType::kNames) {
    return List(kField, attributes, F::Of(item));
  } else {
    static_assert(F::kSpec.type == FieldType::kText);
    std::string_view text;
    PK_RETURN_IF_ERROR(Text(kField, text));
    F::Of(item) = text;
    return absl::OkStatus();
  }
}

absl::Status RecordReader::ReadNode(size_t line, std::span<const Attribute> attributes,
                                    Node& node) {
  line_ = line;
  PK_RETURN_IF_ERROR(Choose(nodes_, attributes));
  std::string_view id;
  PK_RETURN_IF_ERROR(Text(Field::kId, id));
  node.id = id;
  return TryEachField<Node, kNodeReadingOrder>(
      [&]<typename F>(F) { return ReadField<F>(attributes, node); });
}

absl::Status RecordReader::ReadLink(size_t line, std::span<const Attribute> attributes, Link& link,
                                    LinkRecord& record) {
  line_ = line;
  PK_RETURN_IF_ERROR(Choose(links_, attributes));
  std::string_view id;
  PK_RETURN_IF_ERROR(Text(Field::kId, id));
  if (!id.empty()) {
    link.id = id;
    record.id_may_repeat = lenient_ || chosen(Field::kId).known->meaning.vague;
  }
  PK_RETURN_IF_ERROR(Text(Field::kSource, record.source));
  PK_RETURN_IF_ERROR(Text(Field::kTarget, record.target));
  PK_RETURN_IF_ERROR(Quantity(Field::kCost, link.cost));
  const Choice& cost = chosen(Field::kCost);
  if (cost.attribute != nullptr) {
    record.cost_name = cost.attribute->name;
    record.cost_rank = cost_.empty() ? cost.known->meaning.rank : 0;
  }
  // A reverse cost belongs with the file's own cost, not with one that --cost picks instead.
  if (cost_.empty() || (cost.known != nullptr && cost.known->meaning.stem == "cost")) {
    PK_RETURN_IF_ERROR(Quantity(Field::kReverseCost, link.reverse_cost));
  }
  std::optional<bool> directed;
  PK_RETURN_IF_ERROR(Flag(Field::kDirected, directed));
  link.directed = directed.value_or(false);
  record.direction_stated = directed || chosen(Field::kReverseCost).attribute != nullptr;
  return TryEachField<Link>([&]<typename F>(F) {
    return kIsLinkCost<F> ? absl::OkStatus() : ReadField<F>(attributes, link);
  });
}

RecordReader::Known& RecordReader::Know(Vocabulary& vocabulary, std::string_view name) {
  const auto [entry, added] = vocabulary.try_emplace(absl::string_view(name.data(), name.size()));
  Known& known = entry->second;
  if (added) {
    known.order = vocabulary.size();
    known.meaning = &vocabulary == &links_ ? LinkMeaning(name) : NodeMeaning(name);
    known.is_cost = &vocabulary == &links_ && !computed_cost_ &&
                    (cost_.empty() ? known.meaning.field == Field::kCost
                                   : cost_ == known.meaning.stem || cost_ == Fold(name));
  }
  return known;
}

absl::Status RecordReader::Choose(Vocabulary& vocabulary, std::span<const Attribute> attributes) {
  chosen_.fill({});
  for (const Attribute& attribute : attributes) {
    if (attribute.value.empty() && attribute.shape == Attribute::Shape::kScalar) continue;
    Known& known = Know(vocabulary, attribute.name);
    const Field field = known.meaning.field;
    if (known.is_cost) PK_RETURN_IF_ERROR(Offer(Field::kCost, {&attribute, &known}));
    if (field != Field::kNone && field != Field::kCost) {
      PK_RETURN_IF_ERROR(Offer(field, {&attribute, &known}));
    }
  }
  return absl::OkStatus();
}

absl::Status RecordReader::Offer(Field field, Choice choice) {
  Choice& best = chosen_[static_cast<size_t>(field)];
  if (best.attribute == nullptr || choice.known->meaning.rank < best.known->meaning.rank) {
    best = choice;
    return absl::OkStatus();
  }
  const bool conflict = choice.known->meaning.rank == best.known->meaning.rank &&
                        choice.attribute->value != best.attribute->value &&
                        choice.attribute->shape == Attribute::Shape::kScalar;
  if (!conflict || SpecOf(field).type == FieldType::kNames || field == Field::kLabel) {
    return absl::OkStatus();
  }
  const std::string twice =
      Cat(Quote(choice.attribute->name), " is given twice, as ", Quote(best.attribute->value),
          " and ", Quote(choice.attribute->value));
  if (!lenient_ || field == Field::kCost) return Malformed(line_, twice, "; keep one");
  if (!std::exchange(choice.known->repeated, true)) {
    notices_.push_back(Cat("line ", line_, ": ", twice, "; in such cases the first is read"));
  }
  return absl::OkStatus();
}

absl::Status RecordReader::Text(Field field, std::string_view& value) {
  const auto [attribute, known] = chosen(field);
  if (attribute == nullptr) return absl::OkStatus();
  if (absl::Status status = RequireScalar(*attribute); !status.ok()) {
    return Unreadable(field, status);
  }
  known->read = true;
  value = attribute->value;
  return absl::OkStatus();
}

template <typename Number>
absl::Status RecordReader::Quantity(Field field, Number& value) {
  const auto [attribute, known] = chosen(field);
  if (attribute == nullptr) return absl::OkStatus();
  if (absl::Status status = RequireScalar(*attribute); !status.ok()) {
    return Unreadable(field, status);
  }
  const Meaning& meaning = known->meaning;
  const absl::StatusOr<double> number = ReadQuantity(meaning, attribute->value, numbers_);
  if (!number.ok()) return Unreadable(field, number.status());
  if (field == Field::kBandwidth && !known->read) {
    std::string doubt = DoubtAboutUnit(meaning, attribute->value);
    if (!doubt.empty()) notices_.push_back(std::move(doubt));
  }
  known->read = true;
  value = *number;
  return absl::OkStatus();
}

template <typename Truth>
absl::Status RecordReader::Flag(Field field, Truth& value) {
  const auto [attribute, known] = chosen(field);
  if (attribute == nullptr) return absl::OkStatus();
  const absl::StatusOr<bool> flag = ReadFlag(known->meaning, attribute->value);
  if (!flag.ok()) return Unreadable(field, flag.status());
  known->read = true;
  value = *flag;
  return absl::OkStatus();
}

absl::Status RecordReader::List(Field field, std::span<const Attribute> attributes,
                                std::vector<std::string>& value) {
  const auto [first, known] = chosen(field);
  if (first == nullptr) return absl::OkStatus();
  for (const Attribute& attribute : attributes) {
    if (attribute.name != first->name) continue;
    if (attribute.shape == Attribute::Shape::kNested) {
      return Unreadable(field, Invalid("must be a list of names"));
    }
    if (attribute.shape == Attribute::Shape::kListItem) {
      value.emplace_back(attribute.value);
      continue;
    }
    const absl::StatusOr<std::vector<std::string>> names = ReadList(attribute.value);
    if (!names.ok()) return Unreadable(field, names.status());
    value.insert(value.end(), names->begin(), names->end());
  }
  known->read = true;
  return absl::OkStatus();
}

absl::Status RecordReader::Unreadable(Field field, const absl::Status& problem) {
  const auto [attribute, known] = chosen(field);
  const bool essential =
      field == Field::kCost || field == Field::kReverseCost || attribute->name == "directed";
  const bool tolerated = !essential && (lenient_ || known->meaning.vague);
  // A vague name that never made sense is simply among the attributes not read.
  if (tolerated && (known->noticed || (known->meaning.vague && field == Field::kDirected))) {
    return absl::OkStatus();
  }
  absl::Status error = Malformed(line_, Printable(attribute->name), " ", MessageOf(problem));
  if (!tolerated) return error;
  known->noticed = true;
  notices_.push_back(MessageOf(error) + "; such values are left out");
  return absl::OkStatus();
}

std::string RecordReader::Names(const Vocabulary& vocabulary, bool only_unread) {
  constexpr size_t kMaxNames = 10;
  std::vector<std::pair<size_t, std::string_view>> names;
  for (const auto& [name, known] : vocabulary) {
    if (!only_unread || (!known.read && !known.noticed)) names.emplace_back(known.order, name);
  }
  std::sort(names.begin(), names.end());
  std::string text;
  for (size_t i = 0; i < std::min(names.size(), kMaxNames); ++i) {
    text += Cat(i == 0 ? "" : ", ", Quote(names[i].second));
  }
  return names.size() > kMaxNames ? Cat(text, " and ", names.size() - kMaxNames, " more") : text;
}

}  // namespace pathkeeper::formats
