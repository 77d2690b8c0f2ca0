#include "pathkeeper/core/network/network_editor.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr size_t kBytesOfAPut = 256;

// Journals store these keys, so their form must not change.
std::string NodeKey(const std::string& id) { return "n" + id; }

std::string LinkKey(const LinkRef& link) {
  if (!link.id.empty()) return "l" + link.id;
  return absl::StrCat("e", link.source.size(), ":", link.source, link.target);
}

absl::Status AboutLink(const absl::Status& status, const std::string& id, const std::string& source,
                       const std::string& target) {
  return status.ok() ? status : InContext(status, DescribeLink(id, source, target));
}

absl::Status AboutNode(const absl::Status& status, const std::string& id) {
  return status.ok() ? status : InContext(status, "node " + Quote(id));
}

template <typename T>
void SortUnique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace

Batch BatchNotes::Settled(Batch batch) const {
  std::vector<Change> changes;
  changes.reserve(batch.changes.size());
  auto rewrite = rewrites.begin();
  for (size_t i = 0; i < batch.changes.size(); ++i) {
    if (rewrite == rewrites.end() || rewrite->first != i) {
      changes.push_back(std::move(batch.changes[i]));
    } else if (const std::optional<Change>& change = (rewrite++)->second) {
      changes.push_back(*change);
    }
  }
  return {.changes = std::move(changes), .first_costs = std::move(batch.first_costs)};
}

absl::Status NetworkEditor::Work::SkipRetry(const std::string& item) {
  notes.rewrites.emplace_back(position, std::nullopt);
  if (notes.notices.empty()) notes.notices.push_back(item + " was already removed");
  return absl::OkStatus();
}

void NetworkEditor::FreeIndices::Settle() {
  taken.clear();
  returned = 0;
}

void NetworkEditor::FreeIndices::Rewind() {
  free.resize(free.size() - returned);
  free.insert(free.end(), taken.rbegin(), taken.rend());
  Settle();
}

void NetworkEditor::BeginRound() {
  in_round_ = true;
  free_nodes_.Settle();
  free_links_.Settle();
}

void NetworkEditor::Rewind(const Network& earlier) {
  network_ = earlier;
  weigher_ = Weigher();
  free_nodes_.Rewind();
  free_links_.Rewind();
  for (const Edits* edits : {&edits_, &touched_}) {
    for (const LinkIndex link : edits->links) link_touched_[link] = false;
  }
  edits_ = touched_ = {};
  cost_delta_ = {};
  names_changed_ = in_round_ = false;
  ClearUndoLog();
}

absl::StatusOr<BatchNotes> NetworkEditor::Apply(const Batch& batch, const Limits& limits) {
  if (!in_round_) BeginRound();
  PK_RETURN_IF_ERROR(CheckLimit(batch.size(), limits.max_batch_changes, "changes in a batch",
                                "--max-batch-changes"));
  const UndoMark mark{old_nodes_.size(), old_links_.size(), undo_names_.size()};
  const size_t items_before = network_.node_count() + network_.link_count();
  Work work{limits, RecordWriter(limits)};
  absl::Status status;
  const auto count_undo_log = [](size_t done) {
    constexpr size_t kChangesBetweenCounts = 1024;
    if ((done + 1) % kChangesBetweenCounts == 0) CountMemory(kChangesBetweenCounts * kBytesOfAPut);
  };
  size_t costs = 0;
  while (costs < batch.first_costs.size() && status.ok()) {
    count_undo_log(costs);
    status = Edit(batch.first_costs[costs++], work);
  }
  for (; work.position < batch.changes.size() && status.ok(); ++work.position) {
    count_undo_log(work.position);
    status = std::visit([&](const auto& edit) { return Edit(edit, work); },
                        batch.changes[work.position]);
  }
  ListNewLinks(work);
  if (!status.ok() && batch.size() > 1) {
    status =
        InContext(status, absl::StrCat("change ", costs + work.position, " of ", batch.size()));
  }
  if (status.ok()) status = network_.CheckTotals();
  const size_t items = network_.node_count() + network_.link_count();
  const size_t growth =
      (items - std::min(items, items_before)) * kBytesOfAPut + work.records.text_bytes();
  if (status.ok() && growth > 0) status = limits.AdmitMemory(growth);
  if (!status.ok()) {
    UndoTo(mark);
    return status;
  }
  for (std::string& notice : work.records.Notices())
    work.notes.notices.push_back(std::move(notice));
  return std::move(work.notes);
}

const Edits& NetworkEditor::FinishRound() {
  std::swap(edits_, touched_);
  touched_.nodes.clear();
  touched_.links.clear();
  touched_.added_nodes.clear();
  touched_.reused_index = false;
  SortUnique(edits_.nodes);
  for (const LinkIndex link : edits_.links) link_touched_[link] = false;
  std::erase_if(edits_.added_nodes, [&](NodeIndex node) { return !network_.node_ids_.Has(node); });
  weigher_.Follow(network_, edits_, network_.costs_, cost_delta_);

  if (std::exchange(names_changed_, false)) {
    std::sort(edits_.links.begin(), edits_.links.end());
    for (const NodeIndex node : edits_.nodes) {
      if (!network_.node_ids_.Has(node)) free_nodes_.Return(node);
    }
    for (const LinkIndex link : edits_.links) {
      if (!network_.link_ids_.Has(link)) free_links_.Return(link);
    }
    network_.removals_.Age();
  }
  ClearUndoLog();
  in_round_ = false;
  return edits_;
}

void NetworkEditor::ClearUndoLog() {
  const auto clear = [](auto& log) {
    constexpr size_t kEntriesToKeepRoomFor = 1 << 14;
    log.clear();
    if (log.capacity() > kEntriesToKeepRoomFor) log.shrink_to_fit();
  };
  clear(old_nodes_);
  clear(old_links_);
  clear(undo_names_);
}

EditorMemory NetworkEditor::memory() const {
  return {next_link_number(), network_.removals_.newer(), network_.removals_.older()};
}

void NetworkEditor::Recall(const EditorMemory& memory) {
  network_.next_link_number_ = memory.next_link_number;
  for (const std::string& key : memory.buried) network_.removals_.Add(key);
  for (const std::string& key : memory.buried_earlier) network_.removals_.AddOlder(key);
}

// Whatever needs a check or a notice goes the general way.
absl::Status NetworkEditor::Edit(const CostChange& change, Work& work) {
  const LinkIndex index = network_.link_ids_.Find(change.link);
  Decimal cost;
  if (!cost.SetIfEveryday(change.cost) || index == NameIndex::kAbsent ||
      network_.link_state(index).has_reverse_cost) {
    return Edit(change.AsPatch(), work);
  }
  Touch(index);
  network_.SetCost(index, cost);
  return absl::OkStatus();
}

absl::Status NetworkEditor::Edit(const PatchLink& patch, Work& work) {
  ListNewLinksFor(patch.link, work);
  PK_ASSIGN_OR_RETURN(const ArcId arc, network_.FindLink(patch.link));
  LinkRecord record = network_.link_record(LinkOf(arc));
  const absl::Status status = work.records.Patch(patch, IsBackward(arc), record);
  if (status.ok()) Write(LinkOf(arc), record);
  return AboutLink(status, patch.link.id, patch.link.source, patch.link.target);
}

absl::Status NetworkEditor::Edit(const PatchNode& patch, Work& work) {
  PK_ASSIGN_OR_RETURN(const NodeIndex index, network_.FindNode(patch.node));
  NodeRecord record = network_.node_record(index);
  PK_RETURN_IF_ERROR(AboutNode(work.records.Patch(patch, record), patch.node));
  Write(index, record);
  return absl::OkStatus();
}

absl::Status NetworkEditor::Edit(const PutLink& put, Work& work) {
  const Link& link = put.link;
  std::string id = link.id;
  if (id.empty()) {
    undo_names_.emplace_back(
        [this, number = network_.next_link_number_] { network_.next_link_number_ = number; });
    do {
      id = absl::StrCat("l", network_.next_link_number_++);
    } while (network_.link_ids_.Find(id) != NameIndex::kAbsent);
    PutLink named = put;
    named.link.id = work.notes.generated_link_ids.emplace_back(id);
    work.notes.rewrites.emplace_back(work.position, std::move(named));
  }
  return AboutLink(PlaceLink(link, id, work), link.id, link.source, link.target);
}

absl::Status NetworkEditor::PlaceLink(const Link& link, const std::string& id, Work& work) {
  PK_RETURN_IF_ERROR(work.records.CheckId(id));
  LinkRecord record;
  PK_RETURN_IF_ERROR(work.records.Put(link, record));
  PK_ASSIGN_OR_RETURN(const NodeIndex source, network_.FindNode(link.source));
  PK_ASSIGN_OR_RETURN(const NodeIndex target, network_.FindNode(link.target));
  const Digraph& topology = network_.costs_.graph;
  if (const LinkIndex old = network_.link_ids_.Find(id); old != NameIndex::kAbsent) {
    if (old >= topology.link_count() || topology.source(old) == kNoNode) ListNewLinks(work);
    if (topology.source(old) == source && topology.target(old) == target &&
        network_.link_state(old).directed == link.directed) {
      Write(old, record);
      return absl::OkStatus();
    }
    DropLink(old);
  }
  PK_RETURN_IF_ERROR(
      CheckLimit(network_.link_count() + 1, work.limits.max_links, "links", "--max-links"));
  const LinkIndex index = AddId(network_.link_ids_, free_links_, network_.link_slots(), id);
  Write(index, record);
  // Closed until the round ends, which also removes it again if the batch is undone.
  work.new_links.push_back(
      {index, {.source = source, .target = target, .two_way = !link.directed}});
  work.new_link_ends.insert({source, target});
  return absl::OkStatus();
}

void NetworkEditor::ListNewLinksFor(const LinkRef& link, Work& work) {
  const auto has_new_link = [&](const std::string& name) {
    return work.new_link_ends.contains(network_.LookUpNode(name));
  };
  if (link.id.empty() && !work.new_links.empty() && has_new_link(link.source) &&
      has_new_link(link.target)) {
    ListNewLinks(work);
  }
}

void NetworkEditor::ListNewLinks(Work& work) {
  if (work.new_links.empty()) return;
  network_.costs_.graph.AddLinks(work.new_links);
  work.new_links.clear();
  work.new_link_ends.clear();
}

absl::Status NetworkEditor::Edit(const PutNode& put, Work& work) {
  const Node& node = put.node;
  NodeRecord record;
  PK_RETURN_IF_ERROR(AboutNode(work.records.CheckId(node.id), node.id));
  PK_RETURN_IF_ERROR(AboutNode(work.records.Put(node, record), node.id));
  NodeIndex index = network_.node_ids_.Find(node.id);
  if (index == NameIndex::kAbsent) {
    PK_RETURN_IF_ERROR(
        CheckLimit(network_.node_count() + 1, work.limits.max_nodes, "nodes", "--max-nodes"));
    index = AddId(network_.node_ids_, free_nodes_, network_.node_slots(), node.id);
    touched_.added_nodes.push_back(index);
  }
  Write(index, record);
  network_.costs_.graph.GrowNodes(network_.node_slots());
  return absl::OkStatus();
}

absl::Status NetworkEditor::Edit(const RemoveLink& remove, Work& work) {
  ListNewLinksFor(remove.link, work);
  if (network_.LacksLink(remove.link) && network_.removals_.Contains(LinkKey(remove.link))) {
    return work.SkipRetry(DescribeLink(remove.link.id, remove.link.source, remove.link.target));
  }
  PK_ASSIGN_OR_RETURN(const ArcId arc, network_.FindLink(remove.link));
  if (remove.link.id.empty()) RememberRemoval(LinkKey(remove.link));
  DropLink(LinkOf(arc));
  return absl::OkStatus();
}

absl::Status NetworkEditor::Edit(const RemoveNode& remove, Work& work) {
  // A retry must not fall through to another node that has the removed one's id as its label.
  if (network_.node_ids_.Find(remove.node) == NameIndex::kAbsent &&
      network_.removals_.Contains(NodeKey(remove.node))) {
    return work.SkipRetry("node " + Quote(remove.node));
  }
  PK_ASSIGN_OR_RETURN(const NodeIndex index, network_.FindNode(remove.node));
  const std::string id = network_.node_ids_.Name(index);
  if (id != remove.node) work.notes.rewrites.emplace_back(work.position, RemoveNode{id});
  RememberRemoval(NodeKey(id));
  if (work.new_link_ends.contains(index)) ListNewLinks(work);
  const GraphView graph = network_.costs_.graph.view();
  for (const std::span<const Arc> arcs : {graph.Out(index), graph.In(index)}) {
    for (const Arc& arc : arcs) {
      if (network_.link_ids_.Has(LinkOf(arc.id))) DropLink(LinkOf(arc.id));
    }
  }
  Write(index, NodeRecord());
  RemoveId(network_.node_ids_, index);
  return absl::OkStatus();
}

void NetworkEditor::Write(NodeIndex index, const NodeRecord& record) {
  old_nodes_.emplace_back(
      index, index < network_.node_slots() ? network_.node_record(index) : NodeRecord());
  touched_.nodes.push_back(index);
  network_.SetRecord(index, record);
}

void NetworkEditor::Write(LinkIndex index, const LinkRecord& record) {
  Touch(index);
  network_.SetRecord(index, record);
}

// Comes before each change to a link.
void NetworkEditor::Touch(LinkIndex index) {
  old_links_.emplace_back(
      index, index < network_.link_slots() ? network_.link_record(index) : LinkRecord());
  if (index >= link_touched_.size()) link_touched_.resize(size_t{index} + 1);
  if (!link_touched_[index]) touched_.links.push_back(index);
  link_touched_[index] = true;
}

// Gives `id` a free index, or else the first new one.
uint32_t NetworkEditor::AddId(NameIndex& ids, FreeIndices& indices, uint32_t slots,
                              const std::string& id) {
  uint32_t index = slots;
  if (!indices.free.empty()) {
    index = indices.taken.emplace_back(indices.free.back());
    indices.free.pop_back();
    touched_.reused_index = true;
  }
  names_changed_ = true;
  ids.Add(index, id);
  undo_names_.emplace_back([&ids, index] { ids.Remove(index); });
  return index;
}

void NetworkEditor::RemoveId(NameIndex& ids, uint32_t index) {
  undo_names_.emplace_back([&ids, index, id = ids.Name(index)] { ids.Add(index, id); });
  ids.Remove(index);
  names_changed_ = true;
}

// The topology keeps the link until the round ends.
void NetworkEditor::DropLink(LinkIndex index) {
  RememberRemoval(LinkKey({.id = network_.link_ids_.Name(index)}));
  Write(index, LinkRecord());
  RemoveId(network_.link_ids_, index);
}

void NetworkEditor::UndoTo(const UndoMark& mark) {
  for (; old_nodes_.size() > mark.nodes; old_nodes_.pop_back()) {
    network_.SetRecord(old_nodes_.back().first, old_nodes_.back().second);
  }
  for (; old_links_.size() > mark.links; old_links_.pop_back()) {
    network_.SetRecord(old_links_.back().first, old_links_.back().second);
  }
  for (; undo_names_.size() > mark.names; undo_names_.pop_back()) undo_names_.back()();
}

void NetworkEditor::RememberRemoval(const std::string& key) {
  if (network_.removals_.Add(key))
    undo_names_.emplace_back([this] { network_.removals_.UndoAdd(); });
}

}  // namespace pathkeeper
