// Whole graphs, to the server and back.

#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/model/diff.h"
#include "pathkeeper/proto/convert_model.h"

namespace pathkeeper::client {
namespace {

// Small enough that the server works on one message while the next is being made.
constexpr size_t kChunkBytes = size_t{256} << 10;
constexpr size_t kFramingBytes = 4;  // An element's tag and length.
constexpr int kSyncAttempts = 8;

// Adds to `chunk` the items from `first` on that fit, and at least one. Items are the nodes and
// then the links. Returns the first item left.
size_t FillChunk(const GraphData& data, size_t first, v1::UploadGraphRequest& chunk) {
  const size_t nodes = data.node_count();
  size_t bytes = 0;
  const auto add = [&](const auto& item, auto& list) {
    const bool alone = bytes == 0;
    auto& message = *list.Add();
    ToProto(item, message);
    bytes += message.ByteSizeLong() + kFramingBytes;
    if (alone || bytes <= kChunkBytes) return true;
    list.RemoveLast();
    return false;
  };
  size_t next = first;
  while (next < nodes + data.link_count() &&
         (next < nodes ? add(data.node(next), *chunk.mutable_nodes())
                       : add(data.link(next - nodes), *chunk.mutable_links()))) {
    ++next;
  }
  return next;
}

absl::Status UploadOnce(Transport& transport, const std::string& graph, const GraphData& data,
                        const UploadOptions& options, v1::UploadGraphResponse& response) {
  const std::unique_ptr<Call> call =
      transport.Start("/pathkeeper.v1.GraphService/UploadGraph", options.call);
  const size_t total = data.node_count() + data.link_count();
  v1::UploadGraphRequest chunk;
  chunk.set_graph(graph);
  chunk.set_replace(options.replace);
  size_t done = 0;
  do {
    done = FillChunk(data, done, chunk);
    chunk.set_last(done == total);
    if (!call->Write(chunk)) break;
    if (options.progress) options.progress(done, total);
    chunk.Clear();  // Keeps the elements' memory for the next.
  } while (done < total);
  return FinishWithResponse(*call, response);
}

absl::StatusOr<SyncResult> SyncOnce(const Client& client, const std::string& graph,
                                    const GraphData& wanted, const CallOptions& options) {
  CallOptions newest = options;
  newest.latest = true;  // A server that is behind might show no difference.
  const absl::StatusOr<DownloadedGraph> current = client.DownloadGraph(graph, newest);
  if (absl::IsNotFound(current.status())) {
    PK_ASSIGN_OR_RETURN(const auto created, client.UploadGraph(graph, wanted, {.call = options}));
    return SyncResult{.header = created.header(), .created = true};
  }
  PK_RETURN_IF_ERROR(current.status());
  Batch batch = DiffGraphs(current->data, wanted);
  if (batch.changes.empty()) return SyncResult{.header = current->header};
  batch.expected_revision = current->header.revision();
  batch.expected_uid = current->header.uid();
  PK_ASSIGN_OR_RETURN(const auto updated, client.UpdateGraph(graph, batch, options));
  return SyncResult{.header = updated.header(), .changes = batch.changes.size()};
}

}  // namespace

absl::StatusOr<v1::UploadGraphResponse> Client::UploadGraph(const std::string& graph,
                                                            const GraphData& data,
                                                            const UploadOptions& options) const {
  v1::UploadGraphResponse response;
  PK_RETURN_IF_ERROR(transport_->FailOver(
      options.call, [&] { return UploadOnce(*transport_, graph, data, options, response); }));
  return response;
}

absl::StatusOr<DownloadedGraph> Client::DownloadGraph(const std::string& graph,
                                                      const CallOptions& options) const {
  v1::DownloadGraphRequest request;
  request.set_graph(graph);
  v1::DownloadGraphResponse part;
  DownloadedGraph result;
  const auto add_part = [&] {
    if (part.has_header()) result.header = part.header();
    for (const v1::Node& node : part.nodes()) result.data.AddNode(FromProto(node));
    for (const v1::Link& link : part.links()) result.data.AddLink(FromProto(link));
    return true;
  };
  PK_RETURN_IF_ERROR(transport_->Fetch("/pathkeeper.v1.GraphService/DownloadGraph", options,
                                       request, part, add_part));
  return result;
}

absl::StatusOr<SyncResult> Client::SyncGraph(const std::string& graph, const GraphData& wanted,
                                             const CallOptions& options) const {
  for (int attempt = 0; attempt < kSyncAttempts; ++attempt) {
    absl::StatusOr<SyncResult> result = SyncOnce(*this, graph, wanted, options);
    if (!absl::IsAborted(result.status()) && !absl::IsAlreadyExists(result.status())) return result;
  }
  return absl::AbortedError(absl::StrCat("graph ", Quote(graph), " changed during each of ",
                                         kSyncAttempts,
                                         " attempts to sync it; pause its other writers"));
}

}  // namespace pathkeeper::client
