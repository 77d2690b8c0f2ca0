// The calls of GraphService.

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/server/calls/handlers.h"
#include "pathkeeper/server/calls/update_stream.h"
#include "pathkeeper/server/calls/upload.h"

namespace pathkeeper {
namespace {

template <typename Request>
bool AlwaysQuick(const Catalog& /*catalog*/, const Request& /*request*/) {
  return true;
}

absl::Status HandleGetGraph(Call& call, const v1::GetGraphRequest& request,
                            v1::GetGraphResponse& response) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  const std::shared_ptr<const Snapshot> snapshot = graph->snapshot();
  ToProto(Report{snapshot->stamp}, *response.mutable_header());
  ToProto(*graph, *snapshot, *response.mutable_info());
  return absl::OkStatus();
}

absl::Status HandleListGraphs(Call& call, const v1::ListGraphsRequest& /*request*/,
                              v1::ListGraphsResponse& response) {
  PK_RETURN_IF_ERROR(call.runtime().CheckRestored());
  for (const std::shared_ptr<LiveGraph>& graph : call.runtime().catalog.List()) {
    if (call.MayRead(graph->identity().name))
      ToProto(*graph, *graph->snapshot(), *response.add_graphs());
  }
  return absl::OkStatus();
}

// The indices in use, by their ids: shorter ones first, so that numbers come in their order.
LargeVector<uint32_t> ById(const NameIndex& ids, uint32_t slots) {
  LargeVector<std::pair<std::string, uint32_t>> items;
  items.reserve(ids.count());
  for (uint32_t index = 0; index < slots; ++index) {
    if (ids.Has(index)) CountMemory(items.emplace_back(ids.Name(index), index).first.size());
  }
  std::sort(items.begin(), items.end(), [](const auto& a, const auto& b) {
    return a.first.size() != b.first.size() ? a.first.size() < b.first.size() : a.first < b.first;
  });
  LargeVector<uint32_t> order(items.size());
  std::transform(items.begin(), items.end(), order.begin(), [](auto& item) { return item.second; });
  return order;
}

// The order in which a download lists the nodes, or the links.
class DownloadOrder {
 public:
  DownloadOrder(const NameIndex& ids, uint32_t slots, bool by_id)
      : sorted_(by_id ? ById(ids, slots) : LargeVector<uint32_t>()),
        size_(by_id ? sorted_.size() : slots) {}

  size_t size() const { return size_; }
  // An index, which may not be in use.
  uint32_t operator[](size_t place) const {
    return sorted_.empty() ? static_cast<uint32_t>(place) : sorted_[place];
  }

 private:
  LargeVector<uint32_t> sorted_;
  size_t size_;
};

absl::Status HandleDownloadGraph(Call& call, const v1::DownloadGraphRequest& request,
                                 Replies<v1::DownloadGraphResponse> replies) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  PK_ASSIGN_OR_RETURN(const Reading reading, call.Read(graph, {}));
  const Network& network = reading.network();
  // Where an item is kept depends on the server's history, so servers that share a graph sort it.
  const bool by_id = call.runtime().store.replica() != nullptr;
  DownloadOrder node_order(network.node_ids(), network.node_slots(), by_id);
  DownloadOrder link_order(network.link_ids(), network.link_slots(), by_id);
  const size_t count = node_order.size() + link_order.size();
  auto add = [reading, &network, nodes = std::move(node_order), links = std::move(link_order)](
                 size_t i, v1::DownloadGraphResponse& page) -> size_t {
    if (i < nodes.size()) {
      return network.node_ids().Has(nodes[i]) ? AddItem(page.add_nodes(), network.node(nodes[i]))
                                              : 0;
    }
    const LinkIndex link = links[i - nodes.size()];
    return network.link_ids().Has(link) ? AddItem(page.add_links(), network.link(link)) : 0;
  };
  replies.SendItems({reading.snapshot().stamp}, count, std::move(add));
  return absl::OkStatus();
}

void HandleDeleteGraph(Call& call, const v1::DeleteGraphRequest& request,
                       PendingReply<v1::DeleteGraphResponse> reply) {
  call.runtime().store.Delete(request.graph(), [reply](absl::StatusOr<Stamp> last) {
    if (last.ok()) ToProto(Report{*last}, *reply->mutable_header());
    reply.End(last.status());
  });
}

void HandleUpdateGraph(Call& call, const v1::UpdateGraphRequest& request,
                       PendingReply<v1::UpdateGraphResponse> reply) {
  absl::StatusOr<Batch> batch = FromProto(request.batch());
  if (!batch.ok()) return reply.End(batch.status());
  call.runtime().store.Update(request.graph(), *std::move(batch), [reply](BatchResult result) {
    ToProto(result.report, *reply->mutable_header());
    for (std::string& id : result.generated_link_ids) reply->add_generated_link_ids(std::move(id));
    reply.End(result.status);
  });
}

}  // namespace

std::vector<Method> GraphMethods() {
  return {
      WriteRow(HandleCreateGraph),           UploadRow(),
      QueryRow(HandleGetGraph, AlwaysQuick), QueryRow(HandleListGraphs, AlwaysQuick),
      StreamRow(HandleDownloadGraph),        WriteRow(HandleDeleteGraph),
      WriteRow(HandleUpdateGraph),           UpdateStreamRow(),
  };
}

}  // namespace pathkeeper
