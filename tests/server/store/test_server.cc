#include "test_server.h"

#include <chrono>
#include <thread>
#include <utility>

#include "gtest/gtest.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// The injected faults would fill the output.
[[maybe_unused]] const bool kLogIsOff = (spdlog::set_level(spdlog::level::off), true);

// Gives `start` a callback, and returns the status that this is called with.
template <typename Start>
std::future<absl::Status> StatusLater(Start start) {
  const auto status = std::make_shared<std::promise<absl::Status>>();
  std::future<absl::Status> future = status->get_future();
  start([status](const auto& result) { status->set_value(StatusOf(result)); });
  return future;
}

}  // namespace

Batch AddLink(const std::string& tag) {
  return {{PutLink{{.source = "a", .target = "b", .tags = {tag}}}}};
}

std::ostream& operator<<(std::ostream& out, const GraphContents& contents) {
  return out << "uid '" << contents.uid << "', revision " << contents.revision << ", tags "
             << testing::PrintToString(contents.tags) << ", trees "
             << testing::PrintToString(contents.tracked_roots);
}

void AwaitCondition(absl::FunctionRef<bool()> condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

TestServer::TestServer(const Limits& limits)
    : limits_(limits),
      store_(catalog_, writers_,
             {.compacted = [this] { ++snapshots_; }, .reloaded = [this] { ++reloads_; }}) {}

TestServer::~TestServer() {
  if (store_.replica() != nullptr) replica().Leave();
  writers_.Join();
  helpers_.Join();
}

absl::Status TestServer::KeepIn(std::unique_ptr<Journal> journal, SnapshotRule rule) {
  store_.KeepIn(std::move(journal), rule);
  return store_.Restore();
}

absl::Status TestServer::ShareIn(std::unique_ptr<SharedJournal> journal, SnapshotRule rule) {
  store_.ShareIn(std::move(journal), rule);
  return store_.Restore();
}

std::future<absl::Status> TestServer::Create(const std::string& graph, bool replace) {
  NetworkBuilder builder(limits_);
  for (const char* id : {"a", "b"}) EXPECT_OK(builder.AddNode({.id = id}));
  return StatusLater(
      [&](auto done) { store_.Create(graph, builder.Finish().value(), replace, done); });
}

std::future<absl::Status> TestServer::Delete(const std::string& graph) {
  return StatusLater([&](auto done) { store_.Delete(graph, done); });
}

std::future<absl::Status> TestServer::Track(const std::string& graph,
                                            const std::optional<std::string>& root) {
  return StatusLater([&](auto done) { store_.Track(graph, {root}, done); });
}

std::future<absl::Status> TestServer::Untrack(const std::string& graph, const std::string& root) {
  return StatusLater([&](auto done) { store_.Untrack(graph, {root}, done); });
}

std::future<BatchResult> TestServer::Update(const std::string& graph, Batch batch) {
  const auto promise = std::make_shared<std::promise<BatchResult>>();
  std::future<BatchResult> future = promise->get_future();
  store_.Update(graph, std::move(batch),
                [promise](BatchResult result) { promise->set_value(std::move(result)); });
  return future;
}

std::future<absl::Status> TestServer::Wait(const std::string& graph, MinRevision least,
                                           std::function<absl::Status()> patience) {
  return StatusLater([&](auto done) { store_.waiters().Wait(graph, least, patience, done); });
}

absl::Status TestServer::Add(const std::string& graph, const std::string& tag) {
  return Update(graph, AddLink(tag)).get().status;
}

GraphContents TestServer::Read(const std::string& graph) const {
  const absl::StatusOr<std::shared_ptr<LiveGraph>> found = catalog_.Find(graph);
  if (!found.ok()) return {};
  const std::shared_ptr<const Snapshot> now = (*found)->snapshot();
  GraphContents contents{now->stamp.graph->uid, now->stamp.revision};
  for (LinkIndex link = 0; link < now->network.link_slots(); ++link) {
    // A round that was taken back may have left its indices unused.
    if (!now->network.link_ids().Has(link)) continue;
    const Link stated = now->network.link(link);
    const size_t number = std::stoul(stated.id.substr(1));  // Generated ids count up from "l0".
    contents.tags.resize(std::max(contents.tags.size(), number + 1));
    contents.tags[number] = stated.tags.at(0);
  }
  for (const TreeInfo& tree : (*found)->ListTrees().trees) {
    contents.tracked_roots.insert(tree.spec.root.value());
  }
  return contents;
}

GraphContents TestServer::ReadLatest(const std::string& graph) {
  EXPECT_OK(Wait(graph, {.uid = "latest"}).get());
  return Read(graph);
}

}  // namespace pathkeeper
