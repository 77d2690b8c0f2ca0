#include "pathkeeper/server/store/encode.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/proto/arena_message.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/batch_wire.h"
#include "pathkeeper/proto/live/convert_request.h"
#include "pathkeeper/storage/v1/records.pb.h"

namespace pathkeeper {
namespace {

void ToProto(const TrackingChange& change, storage::v1::Entry& entry) {
  const auto fill = [&spec = change.spec](auto& request) {
    spec.root ? request.set_root(*spec.root) : request.set_all_roots(true);
    if (spec.reverse) request.set_direction(v1::DIRECTION_TO_ROOT);
    ToProto(spec.options, *request.mutable_options());
  };
  change.track ? fill(*entry.mutable_track()) : fill(*entry.mutable_untrack());
}

// Returns about how many bytes it added.
template <typename Item, typename Message>
size_t AddToChunk(const Item& item, Message* message) {
  ToProto(item, *message);
  return message->ByteSizeLong() + 2;
}

size_t AddToChunk(const std::string& key, std::string* field) { return (*field = key).size() + 2; }

bool Covers(const TreeSpec& rule, const TreeSpec& tree) {
  return rule.reverse == tree.reverse && rule.options.view == tree.options.view;
}

// Each rule, less the roots that were untracked in spite of it, and then the trees that no rule
// accounts for.
std::vector<TrackingChange> TrackingOf(const GraphImage& image) {
  const NameIndex& nodes = image.snapshot->network.node_ids();
  const std::vector<TreeSpec>& rules = image.trees.rules;
  std::vector<TrackingChange> changes;
  for (const TreeSpec& rule : rules) {
    changes.push_back({rule});
    std::vector<bool> tracked(image.snapshot->network.node_slots());
    for (const TreeInfo& tree : image.trees.trees) {
      if (tree.tracked && Covers(rule, tree.spec)) tracked[nodes.Find(*tree.spec.root)] = true;
    }
    for (NodeIndex node = 0; node < tracked.size(); ++node) {
      if (tracked[node] || !nodes.Has(node)) continue;
      changes.push_back({{nodes.Name(node), rule.reverse, rule.options}, /*track=*/false});
    }
  }
  for (const TreeInfo& tree : image.trees.trees) {
    const auto accounts_for_it = [&](const TreeSpec& rule) {
      return Covers(rule, tree.spec) && rule.options.algorithm == tree.spec.options.algorithm;
    };
    if (tree.tracked && std::none_of(rules.begin(), rules.end(), accounts_for_it)) {
      changes.push_back({tree.spec});
    }
  }
  return changes;
}

}  // namespace

std::string EncodeEntry(const AcceptedRound& round) {
  storage::v1::Entry entry;
  storage::v1::Round& message = *entry.mutable_round();
  message.set_first_revision(round.first_revision);
  message.set_next_link_number(round.next_link_number);
  message.set_without_new_trees(round.without_new_trees);
  for (const Batch* batch : round.batches) {
    if (!EncodeBatch(*batch, *message.add_batches())) return "";
  }
  return entry.SerializeAsString();
}

std::string EncodeEntry(const TrackingChange& change) {
  storage::v1::Entry entry;
  ToProto(change, entry);
  return entry.SerializeAsString();
}

SnapshotEncoder::SnapshotEncoder(GraphImage image)
    : image_(std::move(image)), tracking_(TrackingOf(image_)) {}

std::string SnapshotEncoder::NextChunk() {
  const Network& network = image_.snapshot->network;
  const EditorMemory& memory = image_.memory;
  const ArenaMessage<storage::v1::Chunk> chunk;
  chunk->set_revision(image_.snapshot->stamp.revision);
  chunk->set_next_link_number(memory.next_link_number);

  // The lists are taken as one, of which `items_done_` have gone into chunks.
  size_t size = 0;
  size_t list_begin = 0;
  const auto add_list = [&](size_t count, const auto& add) {
    for (; size < kChunkBytes && items_done_ < list_begin + count; ++items_done_) {
      size += add(static_cast<uint32_t>(items_done_ - list_begin));
    }
    list_begin += count;
  };
  add_list(network.node_slots(), [&](NodeIndex i) {
    return network.node_ids().Has(i) ? AddToChunk(network.node(i), chunk->add_nodes()) : 0;
  });
  add_list(network.link_slots(), [&](LinkIndex i) {
    return network.link_ids().Has(i) ? AddToChunk(network.link(i), chunk->add_links()) : 0;
  });
  add_list(memory.buried.size(),
           [&](size_t i) { return AddToChunk(memory.buried[i], chunk->add_buried()); });
  add_list(memory.buried_earlier.size(), [&](size_t i) {
    return AddToChunk(memory.buried_earlier[i], chunk->add_buried_earlier());
  });
  add_list(tracking_.size(),
           [&](size_t i) { return AddToChunk(tracking_[i], chunk->add_tracking()); });

  if (size == 0 && bytes_ > 0) return "";
  std::string encoded = chunk->SerializeAsString();
  bytes_ += encoded.size();
  return encoded;
}

}  // namespace pathkeeper
