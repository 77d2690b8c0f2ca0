#ifndef PATHKEEPER_TESTS_SERVER_STORE_RANDOM_WRITES_H_
#define PATHKEEPER_TESTS_SERVER_STORE_RANDOM_WRITES_H_

#include <cstdint>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "test_server.h"

namespace pathkeeper {

// Writes from many threads at once, and a plain model of what they must leave: for each graph, a
// list in which a batch stands at the revision that it was acknowledged with.
class RandomWrites {
 public:
  // Batches and tracking go to these, which must exist.
  static constexpr const char* kLasting[] = {"g", "h"};
  // This one is also created, replaced and deleted all the time.
  static constexpr const char* kFleeting = "fleeting";

  // Two writers and a reader for each server. Returns when all the writes have their outcome.
  void Run(std::span<TestServer> servers, unsigned seed, int steps);

  // Each batch must be there once if it was acknowledged, at most once if it is in doubt, and
  // otherwise not at all. Requires that the server has caught up.
  void Check(const TestServer& server) const;

  static std::vector<GraphContents> ReadAll(const TestServer& server) {
    return {server.Read(kLasting[0]), server.Read(kLasting[1]), server.Read(kFleeting)};
  }

  size_t acknowledged() const;
  size_t failed() const { return outcomes_.size() - acknowledged(); }

 private:
  struct Outcome {
    std::string graph;
    std::string tag;
    BatchResult result;
  };

  void Write(TestServer& server, const std::string& writer, unsigned seed, int steps);
  void CheckBatches(const std::string& graph, const GraphContents& contents) const;

  std::mutex mutex_;
  std::vector<Outcome> outcomes_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SERVER_STORE_RANDOM_WRITES_H_
