// The direct coding of batches, against Protobuf's generated code.

#include "pathkeeper/proto/live/batch_wire.h"

#include <random>
#include <string>

#include "absl/strings/escaping.h"
#include "gmock/gmock.h"
#include "google/protobuf/stubs/logging.h"
#include "gtest/gtest.h"

#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {
namespace {

class RandomBatches {
 public:
  Batch Next() {
    Batch batch;
    for (size_t count = Below(2) * Below(5); count > 0; --count) {
      batch.first_costs.push_back({Name(), Number()});
    }
    for (size_t count = Below(4); count > 0; --count) batch.changes.push_back(NextChange());
    if (Below(8) == 0) batch.expected_revision = random_() >> Below(64);
    if (Below(8) == 0) batch.expected_uid = Name();
    return batch;
  }

  size_t Below(size_t bound) { return random_() % bound; }

 private:
  Change NextChange() {
    if (Below(12) == 0) return RemoveNode{Name()};
    if (Below(12) == 0) return PutLink{{.id = Name(), .source = Name(), .target = Name()}};
    PatchLink patch{{Name(), Name(), Name()}};
    for (auto* number : {&patch.cost, &patch.reverse_cost, &patch.delay, &patch.bandwidth}) {
      if (Below(3) == 0) *number = Number();
    }
    if (Below(3) == 0) patch.up = Below(2) == 0;
    if (Below(12) == 0) patch.tags.emplace(Below(2), Name());
    if (Below(12) == 0) patch.srlgs.emplace(Below(2), Name());
    return patch;
  }

  double Number() { return (static_cast<double>(Below(9)) - 2) / 10; }

  std::string Name() {
    if (Below(3) == 0) return "";
    return Below(4) == 0 ? "Zürich" : std::string(1 + Below(Below(8) == 0 ? 200 : 4), 'a');
  }

  std::mt19937_64 random_{1};
};

Batch AsPatches(Batch batch) {
  for (auto change = batch.first_costs.rbegin(); change != batch.first_costs.rend(); ++change) {
    batch.changes.insert(batch.changes.begin(), change->AsPatch());
  }
  batch.first_costs.clear();
  return batch;
}

// As text, in which a NaN equals itself and a CostChange its PatchLink.
std::string Describe(const absl::StatusOr<Batch>& batch) {
  if (!batch.ok()) return absl::StatusCodeToString(batch.status().code());
  v1::Batch message;
  ToProto(*batch, message);
  return message.ShortDebugString();
}

TEST(BatchWire, AgreesWithGeneratedCodeBothWays) {
  RandomBatches random;
  std::string encoded;
  for (int i = 0; i < 5000; ++i) {
    const Batch batch = random.Next();
    v1::Batch message;
    ToProto(batch, message);
    ASSERT_EQ(FromProto(message).value(), AsPatches(batch)) << Describe(batch);
    ASSERT_EQ(AsPatches(DecodeBatch(message.SerializeAsString()).value()), AsPatches(batch))
        << Describe(batch);
    ASSERT_TRUE(EncodeBatch(batch, encoded));
    ASSERT_TRUE(message.ParseFromString(encoded));
    ASSERT_EQ(FromProto(message).value(), AsPatches(batch)) << Describe(batch);
  }
}

TEST(BatchWire, TakesCostChangesAsTheyAreUpToTheLongestIdThatFitsOneByteOfLength) {
  std::string encoded;
  for (size_t length = 1; length < 300; ++length) {
    const Batch batch{.first_costs = {{"a", 2}, {std::string(length, 'x'), 0}, {"b", -0.5}}};
    v1::Batch message;
    ToProto(batch, message);
    ASSERT_TRUE(EncodeBatch(batch, encoded));
    ASSERT_EQ(encoded, message.SerializeAsString());
    const Batch decoded = DecodeBatch(encoded).value();
    ASSERT_EQ(decoded.first_costs.size(), length <= 114 ? 3 : 1);
    ASSERT_EQ(AsPatches(decoded), AsPatches(batch));
  }
}

// Damage makes unknown and repeated fields, other wire types and broken text.
TEST(BatchWire, ReadsOrRefusesDamagedBatchesAsGeneratedCodeDoes) {
  const google::protobuf::LogSilencer quiet;
  RandomBatches random;
  int read = 0;
  int refused = 0;
  for (int i = 0; i < 40'000; ++i) {
    v1::Batch message;
    ToProto(random.Next(), message);
    std::string encoded = message.SerializeAsString();
    if (encoded.empty()) continue;
    char& byte = encoded[random.Below(encoded.size())];
    byte = static_cast<char>(byte ^ (1 << random.Below(8)));
    if (random.Below(8) == 0) encoded.resize(random.Below(encoded.size()));
    const absl::StatusOr<Batch> expected =
        message.ParseFromString(encoded) ? FromProto(message) : absl::InvalidArgumentError("");
    ++(expected.ok() ? read : refused);
    ASSERT_EQ(Describe(DecodeBatch(encoded)), Describe(expected)) << absl::CHexEscape(encoded);
  }
  EXPECT_GT(read, 5000);
  EXPECT_GT(refused, 5000);
}

TEST(BatchWire, SkimsARequestThatComesInPartsOrHasNewerFields) {
  RandomBatches random;
  for (int i = 0; i < 500; ++i) {
    std::string encoded;
    for (size_t parts = random.Below(4); parts > 0; --parts) {
      v1::StreamUpdatesRequest part;
      part.set_graph(std::string(random.Below(3), 'g'));
      ToProto(random.Next(), *part.mutable_batch());
      encoded += part.SerializeAsString();
      if (random.Below(2) == 0) encoded += "\x7b\x7c";  // Field 15, as an empty group.
    }
    v1::StreamUpdatesRequest expected;
    ASSERT_TRUE(expected.ParseFromString(encoded));
    const SkimmedUpdate update = SkimUpdate(encoded).value();
    ASSERT_EQ(update.graph, expected.graph());
    ASSERT_EQ(update.changes, expected.batch().changes_size());
    ASSERT_EQ(AsPatches(DecodeBatch(update.batch).value()), FromProto(expected.batch()).value());
  }
}

TEST(BatchWire, RefusesALengthThatOnlyItsLowBitsWouldSuit) {
  const std::string change = "\x0a\x03\x0a\x01z";
  EXPECT_TRUE(DecodeBatch("\x0a\x05" + change).ok());
  EXPECT_FALSE(DecodeBatch("\x0a\x85\x80\x80\x80\x10" + change).ok());
}

TEST(BatchWire, RefusesARequestThatIsCutShortOrNamesItsGraphInAnotherEncoding) {
  const google::protobuf::LogSilencer quiet;
  for (const std::string_view request : {"\x0a\x05net", "\x12\x02\x0a\x05", "\x0a\x01\xe9"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(SkimUpdate(request).status()));
  }
}

}  // namespace
}  // namespace pathkeeper
