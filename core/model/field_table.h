#ifndef PATHKEEPER_CORE_MODEL_FIELD_TABLE_H_
#define PATHKEEPER_CORE_MODEL_FIELD_TABLE_H_

// What a row of a table of fields can say, and how code walks a table. The tables are in fields.h.
//
//   ForEachField<Link>([&]<typename F>(F) {
//     if (const auto* value = F::Stated(link)) Print(F::kSpec.name, *value);
//   });
//
// The walk is unrolled at compile time, so it costs what the same statements written out would.

#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "absl/status/status.h"

namespace pathkeeper {

enum class FieldType {
  kFlag,     // bool.
  kNumber,   // double: any finite one.
  kDecimal,  // double, which a network keeps as a Decimal so that sums of it are exact.
  kText,     // std::string. Empty means absent.
  kNames,    // std::vector<std::string>, in which order and repeats have no meaning.
};

// A file may give a number that has one of these in any other unit of the same quantity.
enum class FieldUnit { kNone, kMilliseconds, kBitsPerSecond };

// Which value is kept when two opposite one-way links that both have one become a two-way link.
// Lists of names are always joined.
enum class WhenPaired { kFirst, kLesser, kGreater };

// A column that is added here with a default leaves the existing rows as they are.
struct FieldSpec {
  constexpr bool is_number() const {
    return type == FieldType::kNumber || type == FieldType::kDecimal;
  }

  std::string_view name;  // In structs, messages, files and errors alike.
  FieldType type = FieldType::kNumber;
  FieldUnit unit = FieldUnit::kNone;
  double default_value = 0;  // Of a number or flag that is not optional, as model.h has it.
  bool not_negative = false;
  bool always_written = false;  // Even at its default, which other programs may not share.
  WhenPaired when_paired = WhenPaired::kFirst;
  // Other names in files, best first: in lower case, without punctuation, with spaces between them.
  std::string_view synonyms;
  std::string_view noun;    // What an error calls the text, or one of the names: "a tag".
  std::string_view plural;  // What an error calls the names, when there are too many.
  std::string_view help;    // For the field's flag in `pathkeeper set`.
};

// A spec, and functions that reach what has the field's name in an object of any type. The last
// four are for classes that have accessors in place of members, as generated messages do.
template <typename Member, typename Has, typename Get, typename Set, typename Mutable>
struct FieldRow {
  FieldSpec spec;
  Member member;
  Has has;
  Get get;
  Set set;
  Mutable get_mutable;
};

// A row, from the member's name and designated initialisers for the rest of its FieldSpec. Only a
// macro can use one word as both a string and a member.
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot stand in parentheses.
#define PK_FIELD(field, ...)                                                                 \
  ::pathkeeper::FieldRow {                                                                   \
    ::pathkeeper::FieldSpec{.name = #field, __VA_ARGS__},                                    \
        [](auto& object) -> decltype((object.field)) { return object.field; },               \
        [](auto& object) -> decltype(object.has_##field()) { return object.has_##field(); }, \
        [](auto& object) -> decltype(auto) { return object.field(); },                       \
        [](auto& object, const auto& value) { object.set_##field(value); },                  \
        [](auto& object) { return object.mutable_##field(); }                                \
  }
// NOLINTEND(bugprone-macro-parentheses)

// Is specialised for each struct that has a table, and for its patch, with the types `Item` and
// `Patch` and a tuple of FieldRows called `kRows`.
template <typename ItemOrPatch>
struct FieldTable;

namespace field_internal {

template <typename T>
struct Unwrapped {
  using Type = T;
};
template <typename T>
struct Unwrapped<std::optional<T>> {
  using Type = T;
};

struct AnyMember {
  template <typename T>
  operator T() const;  // NOLINT(google-explicit-constructor): it stands for a value of any type.
};

}  // namespace field_internal

// T, or what it holds if it is a std::optional.
template <typename T>
using WithoutOptional = typename field_internal::Unwrapped<std::remove_cvref_t<T>>::Type;

// The number of members of an aggregate, for asserting that a table leaves none out.
template <typename Aggregate, typename... Members>
constexpr size_t MemberCount() {
  if constexpr (requires { Aggregate{Members()..., field_internal::AnyMember()}; }) {
    return MemberCount<Aggregate, Members..., field_internal::AnyMember>();
  } else {
    return sizeof...(Members);
  }
}

// One field of `Owner`, as a type. This is the F that visitors get.
template <typename Owner, size_t kRowIndex>
struct FieldAt {
  using Item = Owner;
  using Patch = typename FieldTable<Item>::Patch;

  static constexpr size_t kIndex = kRowIndex;
  static constexpr auto kRow = std::get<kIndex>(FieldTable<Item>::kRows);
  static constexpr FieldSpec kSpec = kRow.spec;

  // Whether `Object` has a member with the field's name, and that member.
  template <typename Object>
  static constexpr bool kIsIn = std::is_invocable_v<decltype(kRow.member), Object&>;
  static constexpr auto& Of(auto& object) { return kRow.member(object); }

  using Member = std::remove_cvref_t<decltype(kRow.member(std::declval<Item&>()))>;
  using Value = WithoutOptional<Member>;
  static constexpr bool kIsOptional = !std::is_same_v<Member, Value>;

  static constexpr Value Default() { return static_cast<Value>(kSpec.default_value); }

  // The value, or null if it is absent, empty or the default.
  static const Value* Stated(const Item& item) {
    const Member& member = Of(item);
    if constexpr (kIsOptional) {
      return member ? &*member : nullptr;
    } else if constexpr (std::is_arithmetic_v<Value>) {
      return kSpec.always_written || member != Default() ? &member : nullptr;
    } else {
      return member.empty() ? nullptr : &member;
    }
  }

  // The value that the patch sets, or null if it leaves the field as it is.
  static const Value* Stated(const Patch& patch) { return Of(patch) ? &*Of(patch) : nullptr; }
};

template <typename T>
inline constexpr size_t kFieldCount =
    std::tuple_size_v<std::remove_cvref_t<decltype(FieldTable<T>::kRows)>>;

// The specs alone, for code that needs no member.
template <typename T>
inline constexpr std::array<FieldSpec, kFieldCount<T>> kFieldSpecs =
    std::apply([](const auto&... rows) { return std::array{rows.spec...}; }, FieldTable<T>::kRows);

// The row of the field with this name. As a constant, it does not compile if there is none.
template <typename T>
constexpr size_t FieldIndex(std::string_view name) {
  size_t index = 0;
  while (kFieldSpecs<T>.at(index).name != name) ++index;
  return index;
}

// The indices of T's fields: those named in `first`, and then the rest in the table's order.
template <typename T>
consteval std::array<size_t, kFieldCount<T>> FieldOrder(
    std::initializer_list<std::string_view> first = {}) {
  std::array<size_t, kFieldCount<T>> order{};
  std::array<bool, kFieldCount<T>> taken{};
  size_t count = 0;
  for (const std::string_view name : first) {
    const size_t index = FieldIndex<T>(name);
    order[count++] = index;
    taken[index] = true;
  }
  for (size_t index = 0; index < taken.size(); ++index) {
    if (!taken[index]) order[count++] = index;
  }
  return order;
}

// Calls `visit` with each FieldAt of T, which is an item or its patch.
template <typename T, auto kOrder = FieldOrder<T>()>
constexpr void ForEachField(auto&& visit) {
  [&]<size_t... kPlace>(std::index_sequence<kPlace...>) {
    (visit(FieldAt<typename FieldTable<T>::Item, kOrder[kPlace]>()), ...);
  }(std::make_index_sequence<kOrder.size()>());
}

// The same for a visitor that returns a status. Stops at the first error, and returns it.
template <typename T, auto kOrder = FieldOrder<T>(), size_t kPlace = 0>
absl::Status TryEachField(auto&& visit) {
  if constexpr (kPlace == kOrder.size()) {
    return absl::OkStatus();
  } else {
    absl::Status status = visit(FieldAt<typename FieldTable<T>::Item, kOrder[kPlace]>());
    if (!status.ok()) return status;
    return TryEachField<T, kOrder, kPlace + 1>(visit);
  }
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_FIELD_TABLE_H_
