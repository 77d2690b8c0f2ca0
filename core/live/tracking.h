#ifndef PATHKEEPER_CORE_LIVE_TRACKING_H_
#define PATHKEEPER_CORE_LIVE_TRACKING_H_

// How tracked trees are asked for and listed.

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

// Names one tree or, without a root, that of every node.
struct TreeSpec {
  std::optional<std::string> root;
  bool reverse = false;
  QueryOptions options;  // Its algorithm is a RepairAlgorithm's name.
};

// If set, is called once a change of tracking is sure to succeed. An error refuses the change.
using TrackCommit = std::function<absl::Status()>;

struct TrackResult {
  Report report;
  size_t changed = 0;  // Trees that became tracked, or ceased to be.
  size_t tree_count = 0;
};

struct TreeInfo {
  TreeSpec spec;
  bool tracked = false;  // Rather than only watched.
  size_t watchers = 0;
  absl::Status fault;
};

struct TreeListing {
  Stamp stamp;
  std::vector<TreeInfo> trees;
  std::vector<TreeSpec> rules;  // The standing orders to track every node.
};

enum class AuditResult { kNothingToAudit, kPassed, kRebuilt };

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_TRACKING_H_
