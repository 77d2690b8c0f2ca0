#ifndef PATHKEEPER_CORE_LIVE_CATALOG_H_
#define PATHKEEPER_CORE_LIVE_CATALOG_H_

#include <map>
#include <memory>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/live_graph.h"

namespace pathkeeper {

// INVALID_ARGUMENT unless `name` matches [A-Za-z0-9][A-Za-z0-9._-]{0,127}.
absl::Status CheckGraphName(std::string_view name);

// The first state of a new graph: revision 1, under a uid that no graph has had.
Stamp NewGraphStamp(std::string name);

// The graphs, by name. Thread-safe. Whoever holds a graph may go on reading it after it has left.
class Catalog {
 public:
  explicit Catalog(const Environment& environment) : environment_(environment) {}

  const Environment& environment() const { return environment_; }

  absl::StatusOr<std::shared_ptr<LiveGraph>> Find(std::string_view name) const;

  // `status` and, if it says that there is no graph called `name`, what may have been meant. The
  // caller may have no right to know all the names.
  absl::Status WithHint(const absl::Status& status, std::string_view name,
                        absl::FunctionRef<bool(std::string_view)> may_suggest) const;

  // In the order of their names.
  std::vector<std::shared_ptr<LiveGraph>> List() const;

  // Whether a graph of this name may be added now: not if the name is wrong, or taken without
  // `replace`, or there are too many, with the `arriving` ones that have been promised room.
  absl::Status CheckRoom(std::string_view name, bool replace, size_t arriving = 0) const;

  // Adds the graph unconditionally. One that had its name is closed with ABORTED.
  void Put(std::shared_ptr<LiveGraph> graph);

  // Closes the graph with NOT_FOUND, and returns it.
  absl::StatusOr<std::shared_ptr<LiveGraph>> Remove(std::string_view name);

 private:
  const Environment environment_;
  mutable std::shared_mutex mutex_;
  std::map<std::string, std::shared_ptr<LiveGraph>, std::less<>> graphs_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_CATALOG_H_
