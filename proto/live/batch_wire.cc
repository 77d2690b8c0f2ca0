#include "pathkeeper/proto/live/batch_wire.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <variant>

#include "protozero/pbf_reader.hpp"
#include "protozero/pbf_writer.hpp"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/model/fields.h"
#include "pathkeeper/proto/arena_message.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/cost_wire.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {
namespace {

using protozero::pbf_reader;
using protozero::pbf_wire_type;
using protozero::pbf_writer;
using protozero::tag_and_type;
using v1::LinkPatch;

constexpr uint32_t Bytes(int field) { return tag_and_type(field, pbf_wire_type::length_delimited); }
constexpr uint32_t Double(int field) { return tag_and_type(field, pbf_wire_type::fixed64); }
constexpr uint32_t Integer(int field) { return tag_and_type(field, pbf_wire_type::varint); }

absl::Status Parse(std::string_view encoded, google::protobuf::MessageLite& message) {
  if (message.ParseFromArray(encoded.data(), static_cast<int>(encoded.size()))) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "the message cannot be decoded: it is not Protobuf, or has text that is not UTF-8");
}

// Throws at a long tag or length, of which protozero would keep the low 32 bits and go on.
bool Next(pbf_reader& fields) {
  const size_t before = fields.length();
  if (!fields.next()) return false;
  const char* const rest = fields.data().data();
  if (before - fields.length() > 1 ||
      (fields.wire_type() == pbf_wire_type::length_delimited && fields.length() > 4 &&
       (rest[0] & rest[1] & rest[2] & rest[3] & 0x80) != 0)) {
    throw protozero::varint_too_long_exception();
  }
  return true;
}

size_t CountChanges(std::string_view batch) {
  size_t count = SkipCostChanges(batch);
  for (pbf_reader fields(batch.data(), batch.size()); Next(fields); fields.skip()) {
    count += size_t{fields.tag_and_type() == Bytes(v1::Batch::kChangesFieldNumber)};
  }
  return count;
}

// The readers below give up at anything that they leave to the generated code.

bool ReadText(pbf_reader& fields, std::string& text) {
  const protozero::data_view view = fields.get_view();
  if (!text.empty()) return false;
  text.append(view.data(), view.size());
  return IsUtf8(text);
}

// The fields that are coded directly. A patch with any other is left to the generated code, so a
// new field belongs here only if feeds send it often, and only if its number is below 16.
constexpr std::pair<std::string_view, int> kDirectFields[] = {
    {"cost", LinkPatch::kCostFieldNumber},
    {"reverse_cost", LinkPatch::kReverseCostFieldNumber},
    {"up", LinkPatch::kUpFieldNumber},
    {"delay", LinkPatch::kDelayFieldNumber},
    {"bandwidth", LinkPatch::kBandwidthFieldNumber},
};

// The number of a field that is coded directly, or else 0.
template <typename F>
constexpr int kDirectNumber = [] {
  for (const auto& [name, number] : kDirectFields) {
    if (name == F::kSpec.name) return number;
  }
  return 0;
}();

// Each returns whether the reader was at the field with this number.
bool ReadValue(pbf_reader& fields, int number, std::optional<double>& value) {
  if (fields.tag_and_type() != Double(number)) return false;
  value = fields.get_double();
  return true;
}

bool ReadValue(pbf_reader& fields, int number, std::optional<bool>& value) {
  if (fields.tag_and_type() != Integer(number)) return false;
  value = fields.get_uint64() != 0;  // get_bool() looks at the first byte only.
  return true;
}

bool ReadDirectField(pbf_reader& fields, PatchLink& patch) {
  bool read = false;
  ForEachField<PatchLink>([&]<typename F>(F) {
    if constexpr (kDirectNumber<F> != 0)
      read = read || ReadValue(fields, kDirectNumber<F>, F::Of(patch));
  });
  return read;
}

bool ReadLinkPatch(pbf_reader fields, PatchLink& patch) {
  while (Next(fields)) {
    switch (fields.tag_and_type()) {
      case Bytes(LinkPatch::kIdFieldNumber):
        if (!ReadText(fields, patch.link.id)) return false;
        break;
      case Bytes(LinkPatch::kSourceFieldNumber):
        if (!ReadText(fields, patch.link.source)) return false;
        break;
      case Bytes(LinkPatch::kTargetFieldNumber):
        if (!ReadText(fields, patch.link.target)) return false;
        break;
      default:
        if (!ReadDirectField(fields, patch)) return false;
    }
  }
  return true;
}

bool ReadChange(pbf_reader fields, Change& change) {
  return Next(fields) && fields.tag_and_type() == Bytes(v1::Change::kPatchLinkFieldNumber) &&
         ReadLinkPatch(fields.get_message(), std::get<PatchLink>(change)) && !Next(fields);
}

bool ReadBatch(pbf_reader fields, Batch& batch) {
  while (Next(fields)) {
    switch (fields.tag_and_type()) {
      case Bytes(v1::Batch::kChangesFieldNumber):
        if (!ReadChange(fields.get_message(), batch.changes.emplace_back())) return false;
        break;
      case Integer(v1::Batch::kExpectedRevisionFieldNumber):
        batch.expected_revision = fields.get_uint64();
        break;
      case Bytes(v1::Batch::kExpectedUidFieldNumber):
        if (!ReadText(fields, batch.expected_uid)) return false;
        break;
      default:
        return false;
    }
  }
  return true;
}

std::optional<Batch> DecodeDirectly(std::string_view encoded) {
  try {
    Batch batch;
    batch.first_costs = TakeCostChanges(encoded);
    batch.changes.reserve(CountChanges(encoded));
    if (!ReadBatch({encoded.data(), encoded.size()}, batch)) return std::nullopt;
    return batch;
  } catch (const protozero::exception&) {
    return std::nullopt;
  }
}

std::optional<SkimmedUpdate> SkimDirectly(std::string_view request) {
  try {
    SkimmedUpdate update;
    for (pbf_reader fields(request.data(), request.size()); Next(fields);) {
      if (fields.tag_and_type() == Bytes(v1::StreamUpdatesRequest::kGraphFieldNumber)) {
        if (!ReadText(fields, update.graph)) return std::nullopt;
      } else if (fields.tag_and_type() == Bytes(v1::StreamUpdatesRequest::kBatchFieldNumber)) {
        // A message that comes twice is merged, and so are two encodings that are joined.
        const protozero::data_view part = fields.get_view();
        update.changes += CountChanges({part.data(), part.size()});
        update.batch.append(part.data(), part.size());
      } else {
        return std::nullopt;
      }
    }
    return update;
  } catch (const protozero::exception&) {
    return std::nullopt;
  }
}

bool IsPlain(const Change& change) {
  const auto* patch = std::get_if<PatchLink>(&change);
  if (patch == nullptr) return false;
  bool plain = true;
  ForEachField<PatchLink>([&]<typename F>(F) {
    if constexpr (kDirectNumber<F> == 0) plain &= !F::Of(*patch).has_value();
  });
  return plain;
}

void WriteValue(protozero::pbf_tag_type number, const std::optional<double>& value,
                pbf_writer& fields) {
  if (value) fields.add_double(number, *value);
}

void WriteValue(protozero::pbf_tag_type number, const std::optional<bool>& value,
                pbf_writer& fields) {
  if (value) fields.add_bool(number, *value);
}

void WriteLinkPatch(const PatchLink& patch, pbf_writer& batch) {
  pbf_writer change(batch, v1::Batch::kChangesFieldNumber);
  pbf_writer fields(change, v1::Change::kPatchLinkFieldNumber);
  const LinkRef& link = patch.link;
  // Even an empty id will do, since protozero leaves out a message without fields.
  if (!link.id.empty() || link.source.empty())
    fields.add_string(LinkPatch::kIdFieldNumber, link.id);
  if (!link.source.empty()) fields.add_string(LinkPatch::kSourceFieldNumber, link.source);
  if (!link.target.empty()) fields.add_string(LinkPatch::kTargetFieldNumber, link.target);
  ForEachField<PatchLink>([&]<typename F>(F) {
    if constexpr (kDirectNumber<F> != 0) WriteValue(kDirectNumber<F>, F::Of(patch), fields);
  });
}

}  // namespace

absl::StatusOr<Batch> DecodeBatch(std::string_view encoded) {
  if (std::optional<Batch> batch = DecodeDirectly(encoded)) return *std::move(batch);
  const ArenaMessage<v1::Batch> message;
  PK_RETURN_IF_ERROR(Parse(encoded, *message));
  return FromProto(*message);
}

bool EncodeBatch(const Batch& batch, std::string& encoded) {
  if (batch.expected_revision || !batch.expected_uid.empty() ||
      !std::all_of(batch.changes.begin(), batch.changes.end(), IsPlain)) {
    const ArenaMessage<v1::Batch> message;
    ToProto(batch, *message);
    return message->SerializeToString(&encoded);
  }
  encoded.clear();
  const size_t costs = AppendCostChanges(batch.first_costs, encoded);
  pbf_writer fields(encoded);
  for (const CostChange& change : std::span(batch.first_costs).subspan(costs)) {
    WriteLinkPatch(change.AsPatch(), fields);
  }
  for (const Change& change : batch.changes) WriteLinkPatch(std::get<PatchLink>(change), fields);
  return encoded.size() <= std::numeric_limits<int>::max();
}

absl::StatusOr<SkimmedUpdate> SkimUpdate(std::string_view request) {
  if (std::optional<SkimmedUpdate> update = SkimDirectly(request)) return *std::move(update);
  const ArenaMessage<v1::StreamUpdatesRequest> message;
  PK_RETURN_IF_ERROR(Parse(request, *message));
  return SkimmedUpdate{message->graph(), message->batch().SerializeAsString(),
                       static_cast<size_t>(message->batch().changes_size())};
}

}  // namespace pathkeeper
