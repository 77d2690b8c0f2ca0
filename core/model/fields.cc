// Holds the tables of fields against the structs of model.h, at compile time.

#include "pathkeeper/core/model/fields.h"

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace pathkeeper {
namespace {

// Besides its fields, a node has an id, a link also has two ends and a direction, and a patch names
// its item.
static_assert(MemberCount<Node>() == kFieldCount<Node> + 1 &&
                  MemberCount<PatchNode>() == kFieldCount<Node> + 1,
              "Node, PatchNode and kNodeFields must have the same attributes");
static_assert(MemberCount<Link>() == kFieldCount<Link> + 4 &&
                  MemberCount<PatchLink>() == kFieldCount<Link> + 1,
              "Link, PatchLink and kLinkFields must have the same attributes");

template <typename F>
constexpr bool HasDeclaredType() {
  using Member = typename F::Member;
  switch (F::kSpec.type) {
    case FieldType::kFlag:
      return std::is_same_v<typename F::Value, bool>;
    case FieldType::kNumber:
    case FieldType::kDecimal:
      return std::is_same_v<typename F::Value, double>;
    case FieldType::kText:
      return std::is_same_v<Member, std::string>;
    case FieldType::kNames:
      return std::is_same_v<Member, std::vector<std::string>>;
  }
  return false;
}

// Clang cannot make libstdc++ 12's strings at compile time, so it is left to GCC to check this.
template <typename F>
constexpr bool HasDeclaredDefault() {
#ifndef __clang__
  if constexpr (std::is_arithmetic_v<typename F::Member>) {
    typename F::Item plain;
    return F::Of(plain) == F::Default();
  }
#endif
  return true;
}

// Returns whether the names are distinct. Other faults fail their own assertions.
template <typename Item>
constexpr bool CheckRows() {
  size_t matches = 0;
  ForEachField<Item>([&]<typename F>(F) {
    static_assert(HasDeclaredType<F>(), "the member's type is not that of the row's FieldType");
    static_assert(HasDeclaredDefault<F>(), "the row and model.h give different defaults");
    static_assert(std::is_same_v<decltype(F::Of(std::declval<typename F::Patch&>())),
                                 std::optional<typename F::Value>&>,
                  "a patch's member must be an optional of the item's value");
    static_assert(std::is_arithmetic_v<typename F::Value> || !F::kSpec.noun.empty(),
                  "errors about text need the row's noun");
    static_assert(F::kSpec.type != FieldType::kNames || !F::kSpec.plural.empty(),
                  "errors about a list need the row's plural");
    for (const FieldSpec& other : kFieldSpecs<Item>) matches += other.name == F::kSpec.name;
  });
  return matches == kFieldCount<Item>;
}

static_assert(CheckRows<Node>() && CheckRows<Link>(), "a field has two rows");

}  // namespace
}  // namespace pathkeeper
