#include "pathkeeper/core/model/diff.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"

#include "pathkeeper/core/model/fields.h"

namespace pathkeeper {
namespace {

// From 9e9 up, a double has no sixth place to round.
double SixPlaces(double value) {
  return std::abs(value) < 9e9 ? std::round(value * 1e6) / 1e6 + 0.0 : value;
}

void RoundAsStored(double& value) { value = SixPlaces(value); }

void RoundAsStored(std::optional<double>& value) {
  if (value) RoundAsStored(*value);
}

// A node or link without the differences that have no meaning to a server.
template <typename Item>
Item Comparable(Item item) {
  item.id.clear();
  ForEachField<Item>([&]<typename F>(F) {
    auto& value = F::Of(item);
    if constexpr (F::kSpec.type == FieldType::kDecimal) {
      RoundAsStored(value);
    } else if constexpr (F::kSpec.type == FieldType::kNames) {
      std::sort(value.begin(), value.end());
      value.erase(std::unique(value.begin(), value.end()), value.end());
    }
  });
  return item;
}

// The same two-way link, written from its other end.
void TurnAround(Link& link) {
  std::swap(link.source, link.target);
  if (link.reverse_cost) std::swap(link.cost, *link.reverse_cost);
}

size_t Fingerprint(Link link) {
  if (!link.directed && link.target < link.source) TurnAround(link);
  link = Comparable(std::move(link));
  size_t hash = 0;
  ForEachField<Link>([&]<typename F>(F) { hash = absl::HashOf(hash, F::Of(link)); });
  return hash;
}

// The least that turns `current` into `wanted`, which has its id: nothing, a patch or a new link.
std::optional<Change> ChangeLink(const Link& current, Link wanted) {
  if (!wanted.directed && wanted.source != current.source && wanted.source == current.target &&
      wanted.target == current.source) {
    TurnAround(wanted);
  }
  const Link from = Comparable(current);
  const Link to = Comparable(wanted);
  if (from == to) return std::nullopt;
  PatchLink patch{.link = {.id = wanted.id}};
  bool unsets = false;
  ForEachField<Link>([&]<typename F>(F) {
    if (F::Of(from) == F::Of(to)) return;
    if constexpr (F::kIsOptional) unsets |= !F::Of(to).has_value();
    F::Of(patch) = F::Of(wanted);
  });
  if (unsets || std::tie(from.source, from.target, from.directed) !=
                    std::tie(to.source, to.target, to.directed)) {
    return PutLink{std::move(wanted)};
  }
  if (patch.cost || patch.reverse_cost) {
    patch.cost = wanted.cost;
    patch.reverse_cost = wanted.reverse_cost;
  }
  return patch;
}

class GraphDiff {
 public:
  GraphDiff(const GraphData& current, const GraphData& wanted)
      : current_(current),
        wanted_(wanted),
        partners_(wanted.link_count(), kNoLink),
        kept_(current.link_count()) {}

  // Nodes come before the links that need them, and go after.
  Batch Compute() && {
    PutNodes();
    MatchById();
    MatchByEnds(/*identical=*/true);
    MatchByEnds(/*identical=*/false);
    for (size_t i = 0; i < current_.link_count(); ++i) {
      if (!kept_[i]) batch_.changes.emplace_back(RemoveLink{{.id = current_.LinkName(i)}});
    }
    for (size_t i = 0; i < wanted_.link_count(); ++i) PutOrPatchLink(i);
    for (size_t i = 0; i < current_.node_count(); ++i) {
      const std::string_view id = current_.node_id(i);
      if (!wanted_.FindNode(id)) batch_.changes.emplace_back(RemoveNode{std::string(id)});
    }
    return std::move(batch_);
  }

 private:
  struct Candidate {
    std::tuple<NodeIndex, NodeIndex, bool, size_t> key;
    LinkIndex index;

    friend auto operator<=>(const Candidate&, const Candidate&) = default;
  };

  void PutNodes() {
    for (size_t i = 0; i < wanted_.node_count(); ++i) {
      Node node = wanted_.node(i);
      const NodeIndex index = current_.FindNode(node.id).value_or(kNoNode);
      in_current_.push_back(index);
      if (index == kNoNode || Comparable(current_.node(index)) != Comparable(node)) {
        batch_.changes.emplace_back(PutNode{std::move(node)});
      }
    }
  }

  void Match(LinkIndex wanted, LinkIndex current) {
    partners_[wanted] = current;
    kept_[current] = true;
  }

  void MatchById() {
    std::vector<LinkIndex> owners;
    for (LinkIndex i = 0; i < current_.link_count(); ++i) {
      if (ids_.Intern(current_.LinkName(i)) == owners.size()) owners.push_back(i);
    }
    for (LinkIndex i = 0; i < wanted_.link_count(); ++i) {
      if (wanted_.link_id(i).empty()) continue;
      const uint32_t number = ids_.Intern(wanted_.link_id(i));
      if (number < owners.size()) Match(i, owners[number]);
    }
  }

  // The links of one graph that are still free, sorted by their ends as current_ numbers them.
  std::vector<Candidate> Candidates(bool of_wanted, bool identical) const {
    const GraphData& graph = of_wanted ? wanted_ : current_;
    std::vector<Candidate> candidates;
    for (LinkIndex i = 0; i < graph.link_count(); ++i) {
      if (of_wanted ? partners_[i] != kNoLink || !graph.link_id(i).empty() : kept_[i]) continue;
      const GraphData::LinkCore link = graph.link_core(i);
      NodeIndex source = of_wanted ? in_current_[link.source] : link.source;
      NodeIndex target = of_wanted ? in_current_[link.target] : link.target;
      if (!link.directed && target < source) std::swap(source, target);
      candidates.push_back(
          {{source, target, link.directed, identical ? Fingerprint(graph.link(i)) : 0}, i});
    }
    std::sort(candidates.begin(), candidates.end());
    return candidates;
  }

  void MatchByEnds(bool identical) {
    const std::vector<Candidate> offers = Candidates(/*of_wanted=*/false, identical);
    auto offer = offers.begin();
    for (const Candidate& wanted : Candidates(/*of_wanted=*/true, identical)) {
      while (offer != offers.end() && offer->key < wanted.key) ++offer;
      if (offer != offers.end() && offer->key == wanted.key) Match(wanted.index, (offer++)->index);
    }
  }

  void PutOrPatchLink(size_t index) {
    Link link = wanted_.link(index);
    if (const LinkIndex partner = partners_[index]; partner != kNoLink) {
      link.id = current_.LinkName(partner);
      std::optional<Change> change = ChangeLink(current_.link(partner), std::move(link));
      if (change) batch_.changes.push_back(*std::move(change));
      return;
    }
    while (link.id.empty()) {
      std::string id = "l" + std::to_string(next_id_++);
      if (!ids_.Find(id)) link.id = std::move(id);
    }
    batch_.changes.emplace_back(PutLink{std::move(link)});
  }

  const GraphData& current_;
  const GraphData& wanted_;
  std::vector<NodeIndex> in_current_;  // For each wanted node.
  std::vector<LinkIndex> partners_;    // For each wanted link, the current one that it takes over.
  std::vector<bool> kept_;             // For each current link.
  NameTable ids_;                      // Of the links of both graphs.
  size_t next_id_ = current_.link_count();
  Batch batch_;
};

}  // namespace

Batch DiffGraphs(const GraphData& current, const GraphData& wanted) {
  return GraphDiff(current, wanted).Compute();
}

}  // namespace pathkeeper
