#ifndef PATHKEEPER_CLIENT_LIBRARY_CLIENT_H_
#define PATHKEEPER_CLIENT_LIBRARY_CLIENT_H_

// The C++ client of pathkeeperd. proto/pathkeeper/v1 says what each request and response means, and
// client/examples/watch_routes.cc shows the main job.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "pathkeeper/client/library/options.h"
#include "pathkeeper/client/library/update_stream.h"
#include "pathkeeper/client/library/watch.h"
#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/model/graph_data.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/v1/graph_service.pb.h"
#include "pathkeeper/v1/path_service.pb.h"
#include "pathkeeper/v1/tree_service.pb.h"

namespace pathkeeper::client {

class Transport;

// Gets each part of a streamed answer, on the caller's thread; the part lasts until it returns.
// Returning false cancels the rest, and the call then returns OK.
template <typename Part>
using Receiver = absl::FunctionRef<bool(const Part&)>;

// Told now and then how many nodes and links have been sent, and how many there are.
using Progress = std::function<void(uint64_t done, uint64_t total)>;

struct UploadOptions {
  CallOptions call;
  bool replace = false;  // Take the place of a graph with this name, instead of ALREADY_EXISTS.
  Progress progress;
};

struct DownloadedGraph {
  v1::Header header;
  GraphData data;
};

struct SyncResult {
  v1::Header header;     // A state at which the server's graph was the one wanted.
  bool created = false;  // There was no such graph, so it was uploaded.
  size_t changes = 0;    // In the batch that was sent. With none, the revision stays.
};

// A connection to a server, or to any of several. Thread-safe, and cheap to copy: copies share the
// connection, and what it has seen.
//
// Every method blocks until it is done. An error has the server's code and message, which names the
// item at fault; UNAVAILABLE means that the server could not be reached or went away.
//
// With several servers, a call that is UNAVAILABLE goes to the next, unless part of its answer has
// been delivered or it is a write in doubt. A write that failed has changed nothing, unless
// IsInDoubt(error). Then it is for the caller to decide: changes set values, so a batch is harmless
// to repeat unless another writer came between or it puts a link without an id. With
// `expected_revision` it applies only once.
class Client {
 public:
  // Connects on first use, and again whenever the connection was lost.
  explicit Client(const ConnectionOptions& options = {});
  explicit Client(std::shared_ptr<Transport> transport);

  // OK if the server says that it is serving.
  absl::Status CheckHealth(const CallOptions& options = {}) const;

  // Graphs. What an OK call did is seen by every query started afterwards.

  // For a graph that fits in one message.
  absl::StatusOr<v1::CreateGraphResponse> CreateGraph(const v1::CreateGraphRequest& request,
                                                      const CallOptions& options = {}) const {
    return Ask<v1::CreateGraphResponse>(request, options);
  }

  // For a graph of any size. It appears whole or not at all.
  absl::StatusOr<v1::UploadGraphResponse> UploadGraph(const std::string& graph,
                                                      const GraphData& data,
                                                      const UploadOptions& options = {}) const;

  absl::StatusOr<DownloadedGraph> DownloadGraph(const std::string& graph,
                                                const CallOptions& options = {}) const;

  // Makes the server's graph equal to `wanted` with one batch of the differences, so that its
  // tracked trees and watches carry on. Starts over if another writer gets in between, and returns
  // ABORTED if that keeps happening.
  absl::StatusOr<SyncResult> SyncGraph(const std::string& graph, const GraphData& wanted,
                                       const CallOptions& options = {}) const;

  absl::StatusOr<v1::GraphInfo> GetGraph(const std::string& graph,
                                         const CallOptions& options = {}) const;
  absl::StatusOr<std::vector<v1::GraphInfo>> ListGraphs(const CallOptions& options = {}) const;
  absl::StatusOr<v1::DeleteGraphResponse> DeleteGraph(const std::string& graph,
                                                      const CallOptions& options = {}) const;

  // Applies one batch, whole or not at all.
  absl::StatusOr<v1::UpdateGraphResponse> UpdateGraph(const std::string& graph, const Batch& batch,
                                                      const CallOptions& options = {}) const;

  // For many batches. Never null: a failure to connect shows as the stream's failure. The stream
  // may outlive the client. It stays with one server; after a failure, the next goes to another.
  std::unique_ptr<UpdateStream> StreamUpdates(const std::string& graph, UpdateCallbacks callbacks,
                                              const CallOptions& options = {}) const;

  // Queries. Each is answered from one revision. An unreachable target is an empty answer.

  absl::StatusOr<v1::ShortestPathResponse> ShortestPath(const v1::ShortestPathRequest& request,
                                                        const CallOptions& options = {}) const {
    return Ask<v1::ShortestPathResponse>(request, options);
  }
  absl::Status KShortestPaths(const v1::KShortestPathsRequest& request,
                              Receiver<v1::KShortestPathsResponse> on_part,
                              const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }
  absl::Status ShortestPathTree(const v1::ShortestPathTreeRequest& request,
                                Receiver<v1::ShortestPathTreeResponse> on_part,
                                const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }
  absl::Status DistanceMatrix(const v1::DistanceMatrixRequest& request,
                              Receiver<v1::DistanceMatrixResponse> on_part,
                              const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }
  absl::StatusOr<v1::DisjointPathsResponse> DisjointPaths(const v1::DisjointPathsRequest& request,
                                                          const CallOptions& options = {}) const {
    return Ask<v1::DisjointPathsResponse>(request, options);
  }
  absl::Status ReplacementPaths(const v1::ReplacementPathsRequest& request,
                                Receiver<v1::ReplacementPathsResponse> on_part,
                                const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }
  absl::StatusOr<v1::SplitDemandResponse> SplitDemand(const v1::SplitDemandRequest& request,
                                                      const CallOptions& options = {}) const {
    return Ask<v1::SplitDemandResponse>(request, options);
  }
  absl::Status BackupRoutes(const v1::BackupRoutesRequest& request,
                            Receiver<v1::BackupRoutesResponse> on_part,
                            const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }
  absl::Status WhatIf(const v1::WhatIfRequest& request, Receiver<v1::WhatIfResponse> on_part,
                      const CallOptions& options = {}) const {
    return AskInParts(request, on_part, options);
  }

  // Tracked trees and watches.

  absl::StatusOr<v1::TrackTreeResponse> TrackTree(const v1::TrackTreeRequest& request,
                                                  const CallOptions& options = {}) const {
    return Ask<v1::TrackTreeResponse>(request, options);
  }
  absl::StatusOr<v1::UntrackTreeResponse> UntrackTree(const v1::UntrackTreeRequest& request,
                                                      const CallOptions& options = {}) const {
    return Ask<v1::UntrackTreeResponse>(request, options);
  }
  absl::StatusOr<std::vector<v1::TreeInfo>> ListTrees(const std::string& graph,
                                                      const CallOptions& options = {}) const;

  // A watch runs until `on_event` returns false, the options end it, or the graph or a node that it
  // names is gone (NOT_FOUND). A slow `on_event` gets merged changes, and delays nobody. To keep a
  // copy of a tree, give each event to a RouteTable.
  absl::Status WatchTree(const v1::WatchTreeRequest& request, Receiver<TreeEvent> on_event,
                         const WatchOptions& options = {}) const;
  absl::Status WatchPaths(const v1::WatchPathsRequest& request, Receiver<PathsEvent> on_event,
                          const WatchOptions& options = {}) const;

 private:
  using Message = google::protobuf::Message;

  // A request's type tells its call, so a method for a new call is one line with one of these.
  template <typename Response>
  absl::StatusOr<Response> Ask(const Message& request, const CallOptions& options) const {
    Response response;
    if (absl::Status status = AskInto(request, response, options); !status.ok()) return status;
    return response;
  }
  template <typename Part>
  absl::Status AskInParts(const Message& request, Receiver<Part> on_part,
                          const CallOptions& options) const {
    Part part;
    return Fetch(request, part, [&] { return on_part(part); }, options);
  }

  absl::Status AskInto(const Message& request, Message& response, const CallOptions& options) const;
  absl::Status Fetch(const Message& request, Message& part, absl::FunctionRef<bool()> on_part,
                     const CallOptions& options) const;

  std::shared_ptr<Transport> transport_;
};

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_CLIENT_H_
