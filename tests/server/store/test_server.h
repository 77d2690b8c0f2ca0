#ifndef PATHKEEPER_TESTS_SERVER_STORE_TEST_SERVER_H_
#define PATHKEEPER_TESTS_SERVER_STORE_TEST_SERVER_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <future>
#include <limits>
#include <memory>
#include <ostream>
#include <set>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/server/store/graph_store.h"

namespace pathkeeper {

using Tags = std::vector<std::string>;

inline constexpr SnapshotRule kNoSnapshots{std::numeric_limits<size_t>::max()};
inline constexpr SnapshotRule kManySnapshots{1};

// Each time that this batch applies it makes another link, so a graph shows which batches it has
// had, how often and in what order.
Batch AddLink(const std::string& tag);

// What a server has of a graph whose batches are all AddLink's.
struct GraphContents {
  std::string uid;  // Empty if there is no such graph.
  uint64_t revision = 0;
  Tags tags;
  std::set<std::string> tracked_roots;

  friend bool operator==(const GraphContents&, const GraphContents&) = default;
  friend std::ostream& operator<<(std::ostream& out, const GraphContents& contents);
};

// Returns once `condition` holds. For what happens on a thread that gives no other sign.
void AwaitCondition(absl::FunctionRef<bool()> condition);

// A GraphStore with the catalog and the threads that the real server gives it.
class TestServer {
 public:
  explicit TestServer(const Limits& limits = {});
  ~TestServer();

  // Call one of these first. They restore the graphs.
  absl::Status KeepIn(std::unique_ptr<Journal> journal, SnapshotRule rule = kNoSnapshots);
  absl::Status ShareIn(std::unique_ptr<SharedJournal> journal, SnapshotRule rule = kNoSnapshots);

  // A new graph has the nodes "a" and "b", and no link.
  std::future<absl::Status> Create(const std::string& graph, bool replace = false);
  std::future<absl::Status> Delete(const std::string& graph);
  std::future<absl::Status> Track(const std::string& graph, const std::optional<std::string>& root);
  std::future<absl::Status> Untrack(const std::string& graph, const std::string& root);
  std::future<BatchResult> Update(const std::string& graph, Batch batch);
  std::future<absl::Status> Wait(const std::string& graph, MinRevision least,
                                 std::function<absl::Status()> patience = absl::OkStatus);

  // Applies AddLink(tag), and waits for the outcome.
  absl::Status Add(const std::string& graph, const std::string& tag);

  // What it has now, or once it has caught up with the journal.
  GraphContents Read(const std::string& graph) const;
  GraphContents ReadLatest(const std::string& graph);

  const Catalog& catalog() const { return catalog_; }
  Replica& replica() const { return *store_.replica(); }
  int snapshots() const { return snapshots_; }
  int reloads() const { return reloads_; }

 private:
  const Limits limits_;
  std::atomic<int> snapshots_ = 0;
  std::atomic<int> reloads_ = 0;
  WorkerPool writers_{4, 1};
  WorkerPool helpers_{2, 2};
  Catalog catalog_{{limits_, helpers_, helpers_}};
  GraphStore store_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SERVER_STORE_TEST_SERVER_H_
