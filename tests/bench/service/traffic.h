#ifndef PATHKEEPER_TESTS_BENCH_SERVICE_TRAFFIC_H_
#define PATHKEEPER_TESTS_BENCH_SERVICE_TRAFFIC_H_

// Load for a server. Every graph is called "g".

#include <cstddef>
#include <string>
#include <vector>

#include "pathkeeper/tests/bench/inputs.h"
#include "pathkeeper/tests/bench/service/server_process.h"

namespace pathkeeper::bench {

inline constexpr size_t kChangesInABatch = 100;

void Track(const ServerProcess& server, std::string_view root);

// Uploads the graph, and tracks the tree of its first node.
void UploadAndTrack(const ServerProcess& server, const GraphData& data);

// The first batches of a CostDrift, of kChangesInABatch each, ready to be sent.
std::vector<v1::StreamUpdatesRequest> DriftRequests(const GraphData& data);

// Sends so many batches on one stream, going round `requests`, and without waiting for the
// acknowledgements. Returns when all have come, with the last.
v1::StreamUpdatesResponse StreamBatches(const ServerProcess& server,
                                        const std::vector<v1::StreamUpdatesRequest>& requests,
                                        size_t count);

// Enters a runner that streams so many batches in a lap. An operation is one change.
void EnterStream(Race& race, const std::string& name, const ServerProcess& server,
                 const std::vector<v1::StreamUpdatesRequest>& requests, size_t count);

// Throws unless the server's tree from the first node has the distances that a peer finds in the
// server's graph.
void CheckTrackedTree(const ServerProcess& server);

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_SERVICE_TRAFFIC_H_
