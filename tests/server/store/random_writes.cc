#include "random_writes.h"

#include <algorithm>
#include <map>
#include <random>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/base/doubt.h"

namespace pathkeeper {
namespace {

// A reader never sees a batch that is taken back, so each state begins with the one before.
void ReadUntilStopped(const std::stop_token& stop, const TestServer& server) {
  std::map<std::string, Tags> seen;
  AwaitCondition([&] {
    for (const char* graph : RandomWrites::kLasting) {
      const GraphContents now = server.Read(graph);
      const Tags before = std::exchange(seen[graph], now.tags);
      EXPECT_EQ(now.revision, now.tags.size() + 1);
      EXPECT_TRUE(before.size() <= now.tags.size() &&
                  std::equal(before.begin(), before.end(), now.tags.begin()));
      EXPECT_NE(server.catalog().Find(graph).value()->AuditNextTree(), AuditResult::kRebuilt);
    }
    return stop.stop_requested();
  });
}

}  // namespace

void RandomWrites::Run(std::span<TestServer> servers, unsigned seed, int steps) {
  std::vector<std::jthread> readers;
  std::vector<std::jthread> writers;
  for (TestServer& server : servers) {
    readers.emplace_back(ReadUntilStopped, std::cref(server));
    for (int i = 0; i < 2; ++i) {
      writers.emplace_back([&, number = static_cast<unsigned>(writers.size())] {
        Write(server, absl::StrCat(number), 100 * seed + number, steps);
      });
    }
  }
}

void RandomWrites::Write(TestServer& server, const std::string& writer, unsigned seed, int steps) {
  std::mt19937 random(seed);
  for (int step = 0; step < steps; ++step) {
    const std::string graph = random() % 3 == 0 ? kFleeting : kLasting[random() % 2];
    const char* const root = random() % 2 == 0 ? "a" : "b";
    std::future<absl::Status> other;
    switch (random() % 8) {
      case 0:
        other = server.Track(graph, root);
        break;
      case 1:
        other = server.Untrack(graph, root);
        break;
      case 2:
        other = server.Delete(kFleeting);
        break;
      case 3:
      case 4:
        other = server.Create(kFleeting, /*replace=*/random() % 2 == 0);
        break;
      default:
        break;
    }

    std::vector<std::pair<std::string, std::future<BatchResult>>> sent;
    const uint64_t seen = server.Read(graph).revision;
    const bool conditional = random() % 4 == 0;
    for (size_t left = conditional ? 1 : 1 + random() % 3; left > 0; --left) {
      const std::string tag = absl::StrCat(writer, ".", step, ".", left);
      Batch batch = AddLink(tag);
      if (conditional) batch.expected_revision = seen;
      sent.emplace_back(tag, server.Update(graph, std::move(batch)));
    }
    uint64_t last = 0;
    for (auto& [tag, future] : sent) {
      const BatchResult result = future.get();
      if (result.status.ok() && graph != kFleeting) {
        const uint64_t revision = result.report.stamp.revision;
        EXPECT_GT(revision, std::exchange(last, revision)) << "batches overtook one another";
        EXPECT_TRUE(!conditional || revision == seen + 1);
        EXPECT_GE(server.Read(graph).revision, revision);
      }
      const std::scoped_lock lock(mutex_);
      outcomes_.push_back({graph, tag, result});
    }
    if (other.valid()) other.wait();
  }
}

void RandomWrites::Check(const TestServer& server) const {
  for (const char* graph : {kLasting[0], kLasting[1], kFleeting}) {
    SCOPED_TRACE(graph);
    CheckBatches(graph, server.Read(graph));
  }
}

size_t RandomWrites::acknowledged() const {
  return static_cast<size_t>(std::ranges::count_if(
      outcomes_, [](const Outcome& outcome) { return outcome.result.status.ok(); }));
}

void RandomWrites::CheckBatches(const std::string& graph, const GraphContents& contents) const {
  size_t explained = 0;
  for (const auto& [written_to, tag, result] : outcomes_) {
    if (written_to != graph) continue;
    const auto copies = static_cast<size_t>(std::ranges::count(contents.tags, tag));
    explained += copies;
    const Stamp& stamp = result.report.stamp;
    if (result.status.ok() && (graph != kFleeting || stamp.graph->uid == contents.uid)) {
      EXPECT_EQ(copies, 1) << tag;
      ASSERT_LE(stamp.revision, contents.revision) << tag;
      EXPECT_EQ(contents.tags[stamp.revision - 2], tag);
    } else {
      EXPECT_LE(copies, IsInDoubt(result.status) ? 1 : 0) << tag << ": " << result.status;
    }
  }
  EXPECT_EQ(explained, contents.tags.size());
}

}  // namespace pathkeeper
