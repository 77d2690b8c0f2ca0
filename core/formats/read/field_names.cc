#include "pathkeeper/core/formats/read/field_names.h"

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

// Folded names with spaces between them, best first.
struct Synonyms {
  Field field;
  std::string names;
  bool inverted = false;
  bool vague = false;
};

template <typename Item>
void AddTableNames(std::vector<Synonyms>& names) {
  for (size_t row = 0; row < kFieldCount<Item>; ++row) {
    const FieldSpec& spec = kFieldSpecs<Item>[row];
    names.push_back({FieldOf<Item>(row), Fold(spec.name) + " " + std::string(spec.synonyms)});
  }
}

std::vector<Synonyms> LinkNames() {
  std::vector<Synonyms> names = {
      {Field::kId, "id linkid edgeid"},
      {Field::kId, "link", false, true},
      {Field::kSource,
       "source from src sourceid sourcenode sourcename sourcerouter fromid fromnode fromnodeid "
       "fromrouter fromsite fromcity srcid srcnode origin node1 nodea router1 routera site1 sitea "
       "city1 citya as1 id1 aend startnode"},
      {Field::kTarget,
       "target to dst dest destination targetid targetnode targetname targetrouter toid tonode "
       "tonodeid torouter tosite tocity dstid dstnode destnode destinationnode node2 nodeb nodez "
       "router2 routerb routerz site2 siteb sitez city2 cityb as2 id2 bend zend endnode"},
      {Field::kDirected, "directed direction oneway"},
      {Field::kDirected, "bidirectional twoway undirected", true},
      {Field::kDirected, "type", false, true},  // Gephi's "Directed" and "Undirected".
  };
  AddTableNames<Link>(names);
  names.push_back({Field::kUp, "down disabled", true});
  names.push_back({Field::kUp, "status state", false, true});
  return names;
}

std::vector<Synonyms> NodeNames() {
  std::vector<Synonyms> names = {{Field::kId, "id nodeid node"}};
  AddTableNames<Node>(names);
  return names;
}

constexpr auto kSpecsByField = [] {
  std::array<FieldSpec, kFieldValues> specs;
  specs.fill({.type = FieldType::kText});
  const auto add = [&]<typename F>(F) {
    specs[static_cast<size_t>(FieldOf<typename F::Item>(F::kIndex))] = F::kSpec;
  };
  ForEachField<Node>(add);
  ForEachField<Link>(add);
  return specs;
}();

Meaning LookUpStem(std::span<const Synonyms> table, std::string_view name) {
  Meaning meaning{.stem = Fold(name)};
  int rank = 0;
  for (const Synonyms& synonyms : table) {
    std::string_view names = synonyms.names;
    for (auto known = TakeWord(names); !known.empty(); known = TakeWord(names), ++rank) {
      if (known != meaning.stem) continue;
      meaning.field = synonyms.field;
      meaning.rank = rank;
      meaning.inverted = synonyms.inverted;
      meaning.vague = synonyms.vague;
      return meaning;
    }
  }
  return meaning;
}

Meaning LookUpName(std::span<const Synonyms> table, std::string_view name) {
  Meaning whole = LookUpStem(table, name);
  if (whole.field != Field::kNone) return whole;
  name = Trim(name);
  const bool bracketed = name.ends_with(')') || name.ends_with(']');
  const size_t split = name.find_last_of(bracketed ? "([" : "_ -");
  if (split == std::string_view::npos) return whole;
  Meaning meaning = LookUpStem(table, name.substr(0, split));
  const std::string_view unit = name.substr(split + 1, name.size() - split - (bracketed ? 2 : 1));
  if (SpecOf(meaning.field).unit != FieldUnit::kNone) {
    meaning.unit = ParseUnit(meaning.field, unit);
    return meaning.unit ? meaning : whole;
  }
  const bool length = meaning.field == Field::kCost && IsOneOf(Fold(unit), {"km", "m", "miles"});
  return bracketed || length ? meaning : whole;
}

std::optional<Unit> ParseRateUnit(std::string_view text) {
  Unit unit;
  std::string word = Fold(text);
  if (const size_t power = std::string_view("kmgt").find(word[0]); power != std::string::npos) {
    unit.multiplier = std::pow(1000.0, static_cast<double>(power + 1));
    word.erase(0, 1);
  }
  // "MB/s" and "MBps" are bytes, but a header in capitals says "MBPS" for bits.
  if (text.ends_with("B/s") || text.ends_with("Bps") || IsOneOf(word, {"bytes", "bytess"})) {
    unit.multiplier *= 8;
  } else if (!IsOneOf(word, {"", "bps", "bs", "bit", "bits", "bitss", "bitpersec"})) {
    return std::nullopt;
  }
  return unit;
}

}  // namespace

const FieldSpec& SpecOf(Field field) { return kSpecsByField[static_cast<size_t>(field)]; }

Meaning LinkMeaning(std::string_view name) {
  static const auto* const names = new std::vector(LinkNames());
  return LookUpName(*names, name);
}

Meaning NodeMeaning(std::string_view name) {
  static const auto* const names = new std::vector(NodeNames());
  return LookUpName(*names, name);
}

std::optional<Unit> ParseUnit(Field field, std::string_view text) {
  const std::string word = Fold(text);
  if (word.empty()) return std::nullopt;
  if (SpecOf(field).unit == FieldUnit::kBitsPerSecond) return ParseRateUnit(Trim(text));
  if (IsOneOf(word, {"s", "sec", "seconds"})) return Unit{.multiplier = 1000};
  if (IsOneOf(word, {"ms", "msec", "milliseconds"})) return Unit{};
  if (IsOneOf(word, {"us", "\u03BCs", "usec", "microseconds"})) {
    return Unit{.divisor = 1000};
  }
  if (IsOneOf(word, {"ns", "nanoseconds"})) return Unit{.divisor = 1e6};
  return std::nullopt;
}

}  // namespace pathkeeper::formats
