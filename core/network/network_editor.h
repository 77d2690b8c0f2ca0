#ifndef PATHKEEPER_CORE_NETWORK_NETWORK_EDITOR_H_
#define PATHKEEPER_CORE_NETWORK_NETWORK_EDITOR_H_

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/network.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {

// What applying a batch decided.
struct BatchNotes {
  // `batch` with those decisions written in, so that it does the same to any equal network.
  Batch Settled(Batch batch) const;

  std::vector<std::string> notices;
  std::vector<std::string> generated_link_ids;
  // By position in Batch::changes: what a change came to, or nothing if it was the retry of a
  // removal.
  std::vector<std::pair<size_t, std::optional<Change>>> rewrites;
};

// What later batches depend on beyond the nodes and links, as a journal stores it.
struct EditorMemory {
  uint64_t next_link_number = 0;
  std::vector<std::string> buried;  // Keys of the items that were removed lately.
  std::vector<std::string> buried_earlier;
};

// Changes a Network in *rounds*: any number of batches, and then one pass that brings the weights
// up to date. An index that is freed in a round is not used again before the next. Not thread-safe.
class NetworkEditor {
 public:
  explicit NetworkEditor(Network network) : network_(std::move(network)) {}

  // Its weights are stale between Apply and FinishRound.
  const Network& network() const { return network_; }

  // Applies all of the changes, or none. An error names the change and the item. What the batch
  // expects is for the caller to check.
  absl::StatusOr<BatchNotes> Apply(const Batch& batch, const Limits& limits);

  // Takes back every batch of this round, which must still be finished.
  void UndoRound() { UndoTo({}); }

  // Makes the network `earlier` again, which must be a copy from when BeginRound was last called.
  // Unlike UndoRound, it works after FinishRound, and after an exception from either step. O(1)
  // unless the round added or removed items.
  void BeginRound();
  void Rewind(const Network& earlier);

  // The results are valid until the next call.
  const Edits& FinishRound();
  const ViewDelta& cost_delta() const { return cost_delta_; }

  uint64_t next_link_number() const { return network_.next_link_number_; }
  EditorMemory memory() const;

  // Takes the number of `memory`, and adds its keys. Call it between rounds.
  void Recall(const EditorMemory& memory);

 private:
  struct UndoMark {
    size_t nodes = 0;
    size_t links = 0;
    size_t names = 0;
  };

  // The indices that new items may take.
  struct FreeIndices {
    void Return(uint32_t index) {
      free.push_back(index);
      ++returned;
    }
    void Settle();
    void Rewind();

    std::vector<uint32_t> free;
    // Since Settle.
    std::vector<uint32_t> taken;
    size_t returned = 0;
  };

  // One batch on its way in.
  struct Work {
    absl::Status SkipRetry(const std::string& item);

    const Limits& limits;
    RecordWriter records;
    BatchNotes notes;
    size_t position = 0;  // In Batch::changes.
    // Links that the topology does not list yet, and their ends. They are added together, since
    // each alone would shift all the arcs of a hub.
    std::vector<IndexedLink> new_links;
    absl::flat_hash_set<NodeIndex> new_link_ends;
  };

  absl::Status Edit(const CostChange& change, Work& work);
  absl::Status Edit(const PatchLink& patch, Work& work);
  absl::Status Edit(const PatchNode& patch, Work& work);
  absl::Status Edit(const PutLink& put, Work& work);
  absl::Status Edit(const PutNode& put, Work& work);
  absl::Status Edit(const RemoveLink& remove, Work& work);
  absl::Status Edit(const RemoveNode& remove, Work& work);
  absl::Status PlaceLink(const Link& link, const std::string& id, Work& work);
  void ListNewLinksFor(const LinkRef& link, Work& work);  // If it may name one by its ends.
  void ListNewLinks(Work& work);

  void Write(NodeIndex index, const NodeRecord& record);
  void Write(LinkIndex index, const LinkRecord& record);
  void Touch(LinkIndex index);
  uint32_t AddId(NameIndex& ids, FreeIndices& indices, uint32_t slots, const std::string& id);
  void RemoveId(NameIndex& ids, uint32_t index);
  void DropLink(LinkIndex index);
  void ClearUndoLog();
  void UndoTo(const UndoMark& mark);

  void RememberRemoval(const std::string& key);

  Network network_;
  Weigher weigher_;
  Edits edits_;
  ViewDelta cost_delta_;
  FreeIndices free_nodes_;
  FreeIndices free_links_;

  // This round so far.
  LargeVector<std::pair<NodeIndex, NodeRecord>> old_nodes_;
  LargeVector<std::pair<LinkIndex, LinkRecord>> old_links_;
  LargeVector<std::function<void()>> undo_names_;
  Edits touched_;
  std::vector<bool> link_touched_;  // By link: whether `touched_` lists it.
  bool names_changed_ = false;
  bool in_round_ = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_NETWORK_EDITOR_H_
