// Takes every row of core/model/fields.h through each place that holds or carries an attribute, so
// a new row is tested without a change here.

#include "pathkeeper/core/model/fields.h"

#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/text_format.h"

#include "pathkeeper/core/formats/read/changes/read_changes.h"
#include "pathkeeper/core/model/diff.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/network/records.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/batch_wire.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// A value, and how JSON and a CSV cell spell it. Protobuf's text format takes the JSON.
template <typename Value>
struct Sample {
  Value value;
  std::string json;
  std::string cell = json;
};

// Two values for each field. They differ from each other, and all but a flag's second differ from
// the default and from those of other fields. Texts have what a file must escape.
template <typename F>
Sample<typename F::Value> SampleOf(int which) {
  const int number = 10 * which + static_cast<int>(F::kIndex) + 2;
  if constexpr (F::kSpec.type == FieldType::kFlag) {
    const typename F::Item plain;
    const bool value = (F::Of(plain) == std::optional(true)) == (which != 0);
    return {value, value ? "true" : "false"};
  } else if constexpr (F::kSpec.is_number()) {
    return {number + 0.25, absl::StrCat(number, ".25")};
  } else if constexpr (F::kSpec.type == FieldType::kText) {
    return {absl::StrCat("<a,b> ", number), absl::StrCat("\"<a,b> ", number, "\"")};
  } else {
    return {{absl::StrCat("a", number), "b&c"},
            absl::StrCat("[\"a", number, "\",\"b&c\"]"),
            absl::StrCat("a", number, " b&c")};
  }
}

// What the tests need to know of nodes and of links.
template <typename Item>
struct Kind;

template <>
struct Kind<Node> {
  using Record = NodeRecord;
  using Message = v1::Node;
  using PatchMessage = v1::NodePatch;
  using Put = PutNode;
  static constexpr char kWord[] = "node";
  static constexpr char kNames[] = R"("id":"x")";

  static Node Plain() { return {.id = "x"}; }
  static PatchNode EmptyPatch() { return {.node = "x"}; }
  static GraphData Graph(const Node& node) {
    GraphData graph;
    graph.AddNode(node);
    graph.AddLink({.id = "l", .source = "x", .target = "y"});
    return graph;
  }
  static Node First(const auto& graph) { return graph.node(0); }
  static absl::Status Patch(RecordWriter& writer, const PatchNode& patch, NodeRecord& record) {
    return writer.Patch(patch, record);
  }
};

template <>
struct Kind<Link> {
  using Record = LinkRecord;
  using Message = v1::Link;
  using PatchMessage = v1::LinkPatch;
  using Put = PutLink;
  static constexpr char kWord[] = "link";
  static constexpr char kNames[] = R"("id":"x","source":"a","target":"b")";

  static Link Plain() { return {.id = "x", .source = "a", .target = "b"}; }
  static PatchLink EmptyPatch() { return {.link = {.id = "x"}}; }
  static GraphData Graph(const Link& link) {
    GraphData graph;
    graph.AddLink(link);
    graph.AddLink({.id = "y", .source = "b", .target = "c"});
    return graph;
  }
  static Link First(const auto& graph) { return graph.link(0); }
  static absl::Status Patch(RecordWriter& writer, const PatchLink& patch, LinkRecord& record) {
    return writer.Patch(patch, /*backward=*/false, record);
  }
};

// A change to one field: `patch` turns `before` into `after`.
template <typename Item>
struct FieldCase {
  FieldSpec spec;
  std::string name;
  Item before;
  Item after;
  typename FieldTable<Item>::Patch patch;
  std::string json;
  std::string cell;
  bool alone;  // No other field is set.
};

// For each field, one case that sets it on a plain item and one that changes it among all others.
template <typename Item>
std::vector<FieldCase<Item>> FieldCases() {
  Item full = Kind<Item>::Plain();
  ForEachField<Item>([&]<typename F>(F) { F::Of(full) = SampleOf<F>(0).value; });
  std::vector<FieldCase<Item>> cases;
  ForEachField<Item>([&]<typename F>(F) {
    for (const bool alone : {true, false}) {
      const auto sample = SampleOf<F>(alone ? 0 : 1);
      const Item before = alone ? Kind<Item>::Plain() : full;
      cases.push_back({F::kSpec, std::string(F::kSpec.name), before, before,
                       Kind<Item>::EmptyPatch(), sample.json, sample.cell, alone});
      F::Of(cases.back().after) = sample.value;
      F::Of(cases.back().patch) = sample.value;
    }
  });
  return cases;
}

// `before` with `patch` applied to its record.
template <typename Item>
absl::StatusOr<Item> Patched(const Item& before, const typename FieldTable<Item>::Patch& patch) {
  RecordWriter writer(Limits::None());
  typename Kind<Item>::Record record;
  PK_RETURN_IF_ERROR(writer.Put(before, record));
  PK_RETURN_IF_ERROR(Kind<Item>::Patch(writer, patch, record));
  Item item = Kind<Item>::Plain();
  ReadRecord(record.state, record.details.get(), item);
  return item;
}

std::vector<Change> ChangesIn(const std::string& file) {
  absl::StatusOr<ChangeReader> reader = ChangeReader::FromBytes(file);
  const absl::StatusOr<Batch> batch = reader.ok() ? reader->Next().value().batch : reader.status();
  EXPECT_OK(batch) << file;
  return batch.value_or(Batch()).changes;
}

// Makes a PatchLink of each CostChange, to which it is equal.
std::vector<Change> AllChanges(const Batch& batch) {
  std::vector<Change> changes;
  changes.reserve(batch.size());
  for (const CostChange& change : batch.first_costs) changes.emplace_back(change.AsPatch());
  changes.insert(changes.end(), batch.changes.begin(), batch.changes.end());
  return changes;
}

std::set<std::string> AttributesOf(const google::protobuf::Descriptor& message) {
  std::set<std::string> names;
  for (int i = 0; i < message.field_count(); ++i) names.insert(message.field(i)->name());
  for (const char* name : {"id", "source", "target", "directed"}) names.erase(name);
  return names;
}

template <typename Item>
class EveryField : public ::testing::Test {};

using ItemsWithFields = ::testing::Types<Node, Link>;
TYPED_TEST_SUITE(EveryField, ItemsWithFields);

// The compiler finds a row without a field in the messages, but not a field without a row.
TYPED_TEST(EveryField, OfTheMessagesHasARow) {
  std::set<std::string> rows;
  for (const FieldSpec& spec : kFieldSpecs<TypeParam>) rows.emplace(spec.name);
  EXPECT_EQ(AttributesOf(*Kind<TypeParam>::Message::descriptor()), rows);
  EXPECT_EQ(AttributesOf(*Kind<TypeParam>::PatchMessage::descriptor()), rows);
}

TYPED_TEST(EveryField, IsKeptByGraphDataAndByANetwork) {
  using K = Kind<TypeParam>;
  for (const auto& field : FieldCases<TypeParam>()) {
    SCOPED_TRACE(field.name);
    ASSERT_FALSE(field.before == field.after);
    const GraphData graph = K::Graph(field.after);
    EXPECT_TRUE(K::First(graph) == field.after);
    NetworkBuilder builder(Limits::None());
    ASSERT_OK(builder.AddAll(graph));
    ASSERT_OK_AND_ASSIGN(const Network network, builder.Finish());
    EXPECT_TRUE(K::First(network) == field.after);
  }
}

TYPED_TEST(EveryField, IsSetByAPatchThatLeavesTheOthers) {
  for (const auto& field : FieldCases<TypeParam>()) {
    ASSERT_OK_AND_ASSIGN(const TypeParam patched, Patched(field.before, field.patch));
    EXPECT_TRUE(patched == field.after) << field.name;
  }
}

TYPED_TEST(EveryField, IsCheckedAsItsRowSays) {
  ForEachField<TypeParam>([]<typename F>(F) {
    const auto set = [](const typename F::Value& value) {
      auto patch = Kind<TypeParam>::EmptyPatch();
      F::Of(patch) = value;
      return Patched(Kind<TypeParam>::Plain(), patch).status();
    };
    const std::string name(F::kSpec.name);
    const std::string not_utf8 = std::string(F::kSpec.noun) + " is not UTF-8";
    if constexpr (F::kSpec.is_number()) {
      EXPECT_THAT(set(std::nan("")), Fails(kMalformed, name + " is NaN; give a finite number"));
      if (!kIsLinkCost<F>) {
        EXPECT_EQ(set(-1).message(), F::kSpec.not_negative ? name + " is -1; give 0 or more" : "");
      }
    } else if constexpr (F::kSpec.type == FieldType::kText) {
      EXPECT_THAT(set("\xff"), Fails(kMalformed, not_utf8));
    } else if constexpr (F::kSpec.type == FieldType::kNames) {
      EXPECT_THAT(set({"a", "\xff"}), Fails(kMalformed, not_utf8));
    }
  });
}

TYPED_TEST(EveryField, IsSetAndUnsetByADiff) {
  using K = Kind<TypeParam>;
  const auto expect_diff = [](const TypeParam& from, const TypeParam& to) {
    EXPECT_TRUE(DiffGraphs(K::Graph(to), K::Graph(to)).changes.empty());
    const Batch batch = DiffGraphs(K::Graph(from), K::Graph(to));
    ASSERT_EQ(batch.size(), 1U);
    if (const auto* patch = std::get_if<typename FieldTable<TypeParam>::Patch>(&batch.changes[0])) {
      EXPECT_TRUE(Patched(from, *patch).value() == to);
    } else {
      EXPECT_TRUE(batch.changes[0] == Change(typename K::Put{to}));
    }
  };
  for (const auto& field : FieldCases<TypeParam>()) {
    SCOPED_TRACE(field.name);
    expect_diff(field.before, field.after);
    expect_diff(field.after, field.before);
  }
}

// Parallel links without ids are matched by their attributes, whatever their order.
TEST(EveryLinkField, TellsParallelLinksApartInADiff) {
  for (auto& field : FieldCases<Link>()) {
    field.before.id = field.after.id = "";
    GraphData current;
    GraphData wanted;
    for (const Link& link : {field.before, field.after}) current.AddLink(link);
    for (const Link& link : {field.after, field.before}) wanted.AddLink(link);
    EXPECT_EQ(DiffGraphs(current, wanted).size(), 0U) << field.name;
  }
}

// Protobuf's own text parser says which field of the message the name stands for.
TYPED_TEST(EveryField, IsTheMessagesFieldOfTheSameName) {
  for (const auto& field : FieldCases<TypeParam>()) {
    const bool list = field.spec.type == FieldType::kNames;
    const std::string text =
        absl::StrCat("changes { patch_", Kind<TypeParam>::kWord, " { id: 'x' ", field.name,
                     list ? " { values: " : ": ", field.json, list ? " }" : "", " } }");
    v1::Batch expected;
    ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &expected)) << text;
    const Batch batch{.changes = {field.patch}};
    EXPECT_TRUE(FromProto(expected).value() == batch) << text;
    v1::Batch written;
    ToProto(batch, written);
    EXPECT_EQ(written.DebugString(), expected.DebugString());
  }
}

// The journal holds batches in this encoding, and snapshots as the messages of their puts.
TYPED_TEST(EveryField, SurvivesTheWire) {
  for (const auto& field : FieldCases<TypeParam>()) {
    for (const Change& change :
         {Change(field.patch), Change(typename Kind<TypeParam>::Put{field.after})}) {
      std::string encoded;
      ASSERT_TRUE(EncodeBatch({.changes = {change}}, encoded));
      EXPECT_TRUE(AllChanges(DecodeBatch(encoded).value()) == std::vector{change}) << field.name;
    }
  }
}

TYPED_TEST(EveryField, SurvivesEachLosslessFormat) {
  std::vector<std::string> formats = {"json", "graphml"};
  if (std::is_same_v<TypeParam, Link>) formats.emplace_back("csv");
  for (const auto& field : FieldCases<TypeParam>()) {
    const GraphData graph = Kind<TypeParam>::Graph(field.after);
    for (const std::string& format : formats) {
      EXPECT_EQ(Load(Export(graph, format)).data, graph) << field.name << " in " << format;
    }
  }
}

// This fails if a name or synonym already means something else.
TYPED_TEST(EveryField, IsReadFromAGraphFileByItsNameAndEachSynonym) {
  using K = Kind<TypeParam>;
  for (const auto& field : FieldCases<TypeParam>()) {
    if (!field.alone) continue;
    const std::string names = field.name + " " + std::string(field.spec.synonyms);
    for (const absl::string_view name : absl::StrSplit(names, ' ', absl::SkipEmpty())) {
      const std::string item = absl::StrCat("{", K::kNames, ",\"", name, "\":", field.json, "}");
      const std::string file =
          std::is_same_v<TypeParam, Node>
              ? absl::StrCat(R"({"nodes":[)", item, R"(],"links":[]})")
              : absl::StrCat(R"({"nodes":[{"id":"a"},{"id":"b"}],"links":[)", item, "]}");
      EXPECT_TRUE(K::First(Load(file).data) == field.after) << file;
    }
  }
}

TYPED_TEST(EveryField, IsReadFromAnUpdateFile) {
  using K = Kind<TypeParam>;
  for (const auto& field : FieldCases<TypeParam>()) {
    SCOPED_TRACE(field.name);
    const std::string member = absl::StrCat(",\"", field.name, "\":", field.json, "}");
    const std::vector<Change> patch = {field.patch};
    EXPECT_TRUE(ChangesIn(absl::StrCat("{\"", K::kWord, R"(":"x")", member)) == patch);
    EXPECT_TRUE(ChangesIn(absl::StrCat(K::kWord, ",", field.name, "\nx,", field.cell)) == patch);
    if (!field.alone) continue;
    EXPECT_TRUE(ChangesIn(absl::StrCat("{\"put_", K::kWord, "\":{", K::kNames, member, "}")) ==
                std::vector<Change>{typename K::Put{field.after}});
  }
}

TEST(EveryLinkField, IsKeptWhenItsLinkIsPairedWithAPlainOne) {
  for (const auto& field : FieldCases<Link>()) {
    // A link that is down is never paired with one that is up, and costs stay with their direction.
    if (!field.alone || !field.after.up || field.patch.cost || field.patch.reverse_cost) continue;
    Link forward = field.before;
    Link back = field.after;
    forward.directed = back.directed = true;
    back.id = "y";
    std::swap(back.source, back.target);
    GraphData graph;
    for (const Link& link : {forward, back}) graph.AddLink(link);
    EXPECT_TRUE(Load(Export(graph, "json"), {.pair = true}).data.link(0) == field.after)
        << field.name;
  }
}

}  // namespace
}  // namespace pathkeeper
