#ifndef PATHKEEPER_CORE_NETWORK_NETWORK_BUILDER_H_
#define PATHKEEPER_CORE_NETWORK_NETWORK_BUILDER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/network.h"

namespace pathkeeper {

// Makes a Network from its nodes and links, in time linear in their number. After an error, which
// names the item, it is of no further use.
class NetworkBuilder {
 public:
  // `limits` must outlive the builder. With `create_missing_nodes`, a link may name new nodes.
  explicit NetworkBuilder(const Limits& limits, bool create_missing_nodes = false)
      : limits_(limits), records_(limits), create_missing_nodes_(create_missing_nodes) {}

  absl::Status AddNode(const Node& node);
  absl::Status AddLink(const Link& link);

  // Adds all of a container with the accessors of GraphData.
  template <typename Data>
  absl::Status AddAll(const Data& data) {
    absl::Status status;
    for (size_t i = 0; i < data.node_count() && status.ok(); ++i) status = AddNode(data.node(i));
    for (size_t i = 0; i < data.link_count() && status.ok(); ++i) status = AddLink(data.link(i));
    return status;
  }

  // Call once. A link without an id gets "l" and its position.
  absl::StatusOr<Network> Finish();

  std::vector<std::string> Notices() const { return records_.Notices(); }

 private:
  absl::Status InsertNode(const Node& node);
  absl::Status InsertLink(const Link& link);
  absl::StatusOr<NodeIndex> End(const std::string& name);
  absl::Status AdmitMore();

  const Limits& limits_;
  RecordWriter records_;
  const bool create_missing_nodes_;
  Network network_;
  LargeVector<WeightedLink> links_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_NETWORK_BUILDER_H_
