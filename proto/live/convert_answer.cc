#include "pathkeeper/proto/live/convert_answer.h"

#include <string>
#include <utility>

#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/proto/live/convert_request.h"

namespace pathkeeper {
namespace {

void MoveStrings(std::vector<std::string>& from,
                 google::protobuf::RepeatedPtrField<std::string>& to) {
  to.Reserve(static_cast<int>(from.size()));
  for (std::string& text : from) to.Add(std::move(text));
}

// A NextHop or an Alternate.
template <typename Message>
void WriteNeighbor(const Reading& reading, const Neighbor& neighbor, Message& message) {
  message.set_node(reading.NodeId(neighbor.node));
  message.set_link(reading.LinkId(neighbor.link));
}

void WriteRepair(const Reading& reading, NodeIndex root, const Repair& repair,
                 v1::RepairRoute& message) {
  ToProto(reading.Name(root, repair.path), *message.mutable_path());
  WriteNeighbor(reading, repair.first_hop, *message.mutable_first_hop());
  for (const Segment& segment : repair.segments) {
    v1::Segment& out = *message.add_segments();
    out.set_node(reading.NodeId(segment.node));
    for (const ArcId arc : segment.arcs) out.add_links(reading.LinkId(LinkOf(arc)));
  }
  for (const Neighbor& hop : repair.next_hops)
    WriteNeighbor(reading, hop, *message.add_next_hops());
}

}  // namespace

void ToProto(const Report& report, v1::Header& message) {
  if (report.stamp.graph) {
    message.set_graph(report.stamp.graph->name);
    message.set_uid(report.stamp.graph->uid);
  }
  message.set_revision(report.stamp.revision);
  if (!report.algorithm.empty()) message.set_algorithm(std::string(report.algorithm));
  message.set_compute_seconds(report.compute_seconds);
  message.mutable_notices()->Add(report.notices.begin(), report.notices.end());
  message.set_verified(report.verified);
}

void ToProto(NamedPath path, v1::Path& message) {
  message.set_cost(path.cost);
  MoveStrings(path.nodes, *message.mutable_nodes());
  MoveStrings(path.links, *message.mutable_links());
  if (path.delay) message.set_delay(*path.delay);
}

void ToProto(Route route, v1::Route& message) {
  message.set_node(std::move(route.node));
  message.set_distance(route.distance);
  message.set_parent(std::move(route.parent));
  message.set_link(std::move(route.link));
  for (NamedHop& hop : route.next_hops) {
    v1::NextHop& out = *message.add_next_hops();
    out.set_node(std::move(hop.node));
    out.set_link(std::move(hop.link));
  }
}

void ToProto(RouteChange change, v1::RouteChange& message) {
  message.set_node(change.before ? change.before->node : change.after->node);
  if (change.before) ToProto(*std::move(change.before), *message.mutable_before());
  if (change.after) ToProto(*std::move(change.after), *message.mutable_after());
}

void ToProto(const TreeInfo& info, v1::TreeInfo& message) {
  message.set_root(*info.spec.root);
  message.set_direction(info.spec.reverse ? v1::DIRECTION_TO_ROOT : v1::DIRECTION_FROM_ROOT);
  ToProto(info.spec.options, *message.mutable_options());
  message.set_tracked(info.tracked);
  message.set_watchers(info.watchers);
  if (!info.fault.ok()) ToProto(info.fault, *message.mutable_error());
}

void ToProto(const LiveGraph& graph, const Snapshot& snapshot, v1::GraphInfo& message) {
  message.set_name(graph.identity().name);
  message.set_uid(graph.identity().uid);
  message.set_revision(snapshot.stamp.revision);
  message.set_nodes(snapshot.network.node_count());
  message.set_links(snapshot.network.link_count());
  message.set_tracked_trees(snapshot.tree_count);
  message.set_watchers(graph.watcher_count());
  message.set_memory_bytes(snapshot.MemoryUsage());
}

void ToProto(const Reading& reading, NodeIndex source, NodeIndex target, const MatrixCell& cell,
             v1::MatrixCell& message) {
  message.set_target(reading.NodeId(target));
  if (source == target) return;
  message.set_distance(reading.Cost(source, cell.distance));
  WriteNeighbor(reading, {cell.next_router, LinkOf(cell.first_arc)}, *message.mutable_next_hop());
}

void ToProto(const Answer<DisjointResult>& answer, v1::DisjointPathsResponse& message) {
  const Reading& reading = answer.reading;
  const DisjointAnswer& found = answer.result.found;
  ToProto(answer.report, *message.mutable_header());
  for (const Path& path : found.paths)
    ToProto(reading.Name(answer.source, path), *message.add_paths());
  message.set_disjoint_count(static_cast<uint32_t>(found.disjoint_count));
  for (const LinkIndex link : found.shared_links) message.add_shared_links(reading.LinkId(link));
  for (const NodeIndex node : found.shared_nodes) message.add_shared_nodes(reading.NodeId(node));
  for (const std::string& srlg : answer.result.shared_srlgs) message.add_shared_srlgs(srlg);
  message.set_proved_optimal(found.proved_optimal);
}

void ToProto(const Answer<SplitResult>& answer, v1::SplitDemandResponse& message) {
  ToProto(answer.report, *message.mutable_header());
  for (const PathShare& share : answer.result.split.paths) {
    v1::PathShare& out = *message.add_shares();
    ToProto(answer.reading.Name(answer.source, share.path), *out.mutable_path());
    out.set_bandwidth(static_cast<double>(share.share));
  }
  message.set_satisfied(answer.result.satisfied);
  message.set_available(static_cast<double>(answer.result.split.carried));
}

void ToProto(const Answer<Replacements>& answer, size_t index, v1::Detour& message) {
  message.set_link(answer.reading.LinkId(LinkOf(answer.result.best->arcs[index])));
  if (const std::optional<Path>& detour = answer.result.detours[index]) {
    ToProto(answer.reading.Name(answer.source, *detour), *message.mutable_path());
  }
}

void ToProto(const Answer<std::vector<Backup>>& answer, size_t index, v1::Backup& message) {
  const Reading& reading = answer.reading;
  const Backup& backup = answer.result[index];
  message.set_node(reading.NodeId(backup.destination));
  message.set_link(reading.LinkId(backup.link));
  message.set_distance(reading.Cost(answer.source, backup.weight_before));
  message.set_affected(backup.affected);
  for (const Alternate& alternate : backup.alternates) {
    v1::Alternate& out = *message.add_alternates();
    WriteNeighbor(reading, alternate.neighbor, out);
    out.set_cost(reading.Cost(answer.source, alternate.weight));
    out.set_node_protecting(alternate.node_protecting);
    out.set_downstream(alternate.downstream);
  }
  if (backup.repair) WriteRepair(reading, answer.source, *backup.repair, *message.mutable_repair());
}

}  // namespace pathkeeper
