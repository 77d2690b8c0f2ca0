#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "google/protobuf/wrappers.pb.h"
#include "scripted_transport.h"

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper::client {
namespace {

using absl::StatusCode;
using testing::ElementsAre;

class ClientTest : public testing::Test {
 protected:
  static GraphData OneLink(double cost) {
    GraphData data;
    data.AddLink({.id = "ab", .source = "a", .target = "b", .cost = cost});
    return data;
  }

  void ScriptDownload(int revision) {
    server_->Script<v1::DownloadGraphResponse>(
        {absl::StrCat("header {uid: 'u' revision: ", revision, "} nodes {id: 'a'} nodes {id: 'b'}"),
         "links {id: 'ab' source: 'a' target: 'b' cost: 1}"});
  }

  // Watches until the script ends it, and describes the copy after each event.
  std::vector<std::string> WatchCopy(const WatchOptions& options = {}) {
    std::vector<std::string> copies;
    RouteTable table;
    const auto describe = [&](const TreeEvent& event) {
      table.Apply(event);
      std::string copy = absl::StrCat(table.current() ? "" : "stale ", table.header().revision());
      for (const char* node : {"a", "b", "c"}) {
        if (const v1::Route* route = table.Find(node))
          absl::StrAppend(&copy, " ", node, "=", route->distance());
      }
      copies.push_back(copy);
      return true;
    };
    ending_ = client_.WatchTree({}, describe, options);
    return copies;
  }

  const std::shared_ptr<ScriptedTransport> server_ = std::make_shared<ScriptedTransport>();
  const Client client_{server_};
  absl::Status ending_;
};

constexpr char kStateAB[] =
    "kind: EVENT_KIND_STATE routes {node: 'a'} routes {node: 'b' distance: 1}";
constexpr char kSynced[] = "kind: EVENT_KIND_SYNCED header {revision: 1}";

TEST_F(ClientTest, UploadSplitsAGraphIntoSmallMessagesThatAddUpToIt) {
  GraphData data;
  for (int i = 0; i < 30'000; ++i) {
    data.AddLink({.source = absl::StrCat("node-", i),
                  .target = absl::StrCat("node-", i / 2),
                  .cost = i * 0.5,
                  .tags = {std::string(i % 5000 == 0 ? 200'000 : 1, 't')}});
  }
  const auto& upload = server_->Script<v1::UploadGraphResponse>({""});
  std::vector<uint64_t> progress;
  const auto record = [&](uint64_t done, uint64_t total) { progress.push_back(total - done); };
  ASSERT_OK(client_.UploadGraph("g", data, {.replace = true, .progress = record}));

  ASSERT_GT(upload.requests.size(), 4u);
  GraphData received;
  for (size_t i = 0; i < upload.requests.size(); ++i) {
    EXPECT_LT(upload.requests[i].size(), 1u << 20);
    const auto chunk = upload.request<v1::UploadGraphRequest>(i);
    EXPECT_EQ(chunk.graph(), i == 0 ? "g" : "");
    EXPECT_EQ(chunk.replace(), i == 0);
    EXPECT_EQ(chunk.last(), i + 1 == upload.requests.size());
    for (const v1::Node& node : chunk.nodes()) received.AddNode(FromProto(node));
    for (const v1::Link& link : chunk.links()) received.AddLink(FromProto(link));
  }
  EXPECT_TRUE(received == data);
  EXPECT_EQ(progress.size(), upload.requests.size());
  EXPECT_EQ(progress.back(), 0u);
}

TEST_F(ClientTest, UploadOfAnEmptyGraphIsOneLastMessage) {
  const auto& upload = server_->Script<v1::UploadGraphResponse>({""});
  ASSERT_OK(client_.UploadGraph("g", GraphData()));
  ASSERT_EQ(upload.requests.size(), 1u);
  EXPECT_TRUE(upload.request<v1::UploadGraphRequest>(0).last());
}

TEST_F(ClientTest, UploadThatIsCutOffReturnsTheServersReason) {
  server_->Script<v1::UploadGraphResponse>({}, absl::AlreadyExistsError("taken")).accepted_writes =
      0;
  EXPECT_THAT(client_.UploadGraph("g", OneLink(1)), Fails(StatusCode::kAlreadyExists, "taken"));
}

TEST_F(ClientTest, SyncStartsOverWhenAnotherWriterGetsInBetween) {
  ScriptDownload(3);
  server_->Script<v1::UpdateGraphResponse>({}, absl::AbortedError("stale"));
  ScriptDownload(4);
  const auto& update = server_->Script<v1::UpdateGraphResponse>({"header {revision: 5}"});
  ASSERT_OK_AND_ASSIGN(const SyncResult result, client_.SyncGraph("g", OneLink(2)));
  EXPECT_EQ(result.header.revision(), 5u);
  EXPECT_EQ(result.changes, 1u);
  const v1::Batch batch = update.request<v1::UpdateGraphRequest>(0).batch();
  EXPECT_EQ(batch.expected_revision(), 4u);
  EXPECT_EQ(batch.expected_uid(), "u");
}

TEST_F(ClientTest, SyncGivesUpOnAGraphThatNeverHoldsStill) {
  for (int revision = 1; revision < 100; ++revision) {
    ScriptDownload(revision);
    server_->Script<v1::UpdateGraphResponse>({}, absl::AbortedError("stale"));
  }
  EXPECT_THAT(client_.SyncGraph("g", OneLink(2)), Fails(StatusCode::kAborted, "other writers"));
}

TEST_F(ClientTest, SyncOfAnEqualGraphSendsNoBatch) {
  ScriptDownload(3);
  ASSERT_OK_AND_ASSIGN(const SyncResult result, client_.SyncGraph("g", OneLink(1)));
  EXPECT_EQ(result.header.revision(), 3u);
  EXPECT_EQ(server_->calls(), 1u);
}

TEST_F(ClientTest, ReceiverThatStopsCancelsTheCall) {
  const auto& query = server_->Script<v1::KShortestPathsResponse>({"", "", ""});
  int parts = 0;
  EXPECT_OK(client_.KShortestPaths({}, [&](const auto&) { return ++parts < 2; }));
  EXPECT_EQ(parts, 2);
  EXPECT_TRUE(query.cancelled);
}

TEST_F(ClientTest, CallThatSucceedsWithoutAResponseIsAnError) {
  server_->Script<v1::GetGraphResponse>({});
  EXPECT_THAT(client_.GetGraph("g"), Fails(StatusCode::kInternal, "no response"));
}

TEST_F(ClientTest, OnlyAServingServerIsHealthy) {
  server_->Script<google::protobuf::Int32Value>({"value: 1"});
  server_->Script<google::protobuf::Int32Value>({"value: 2"});
  EXPECT_OK(client_.CheckHealth());
  EXPECT_THAT(client_.CheckHealth(), Fails(StatusCode::kUnavailable, "not serving"));
}

TEST_F(ClientTest, UpdateStreamSendsAheadAndReportsEachResultInOrder) {
  server_->Script<v1::StreamUpdatesResponse>(
      {"header {revision: 2}", "error {code: 5 message: 'no link'}", "header {revision: 3}"});
  std::vector<std::string> results;
  const auto stream = client_.StreamUpdates(
      "g", {.on_result = [&](const auto& result) {
        results.push_back(result.ok() ? absl::StrCat(result->header().revision())
                                      : result.status().ToString());
      }});
  for (int i = 0; i < 3; ++i) EXPECT_TRUE(stream->Send({}));
  EXPECT_OK(stream->Finish());
  EXPECT_THAT(results, ElementsAre("2", "NOT_FOUND: no link", "3"));
}

TEST_F(ClientTest, UpdateStreamSendsEveryKindOfBatchAndHoldsBackNeitherTheFirstNorTheLast) {
  const auto& call = server_->Script<v1::StreamUpdatesResponse>({});
  const std::vector<Batch> batches = {{.first_costs = {{"ab", 2}, {"bc", 0}}},
                                      {.first_costs = {{"ab", 3}, {std::string(200, 'x'), 1}}},
                                      {.changes = {RemoveNode{"c"}}, .first_costs = {{"ab", 4}}},
                                      {.expected_revision = 7, .first_costs = {{"ab", 5}}},
                                      {.expected_uid = "u", .first_costs = {{"ab", 6}}},
                                      {.first_costs = {{"ab", 7}}}};
  const auto stream = client_.StreamUpdates("g", {});
  EXPECT_TRUE(stream->SendAll(batches));
  EXPECT_OK(stream->Finish());
  ASSERT_EQ(call.requests.size(), batches.size());
  for (size_t i = 0; i < batches.size(); ++i) {
    v1::StreamUpdatesRequest expected;
    if (i == 0) expected.set_graph("g");
    ToProto(batches[i], *expected.mutable_batch());
    EXPECT_EQ(call.request<v1::StreamUpdatesRequest>(i).DebugString(), expected.DebugString());
  }
  EXPECT_THAT(call.held_back, ElementsAre(1, 2, 3, 4));
}

TEST_F(ClientTest, UpdateStreamReportsItsFailureButNotItsAbandonment) {
  int failures = 0;
  const UpdateCallbacks callbacks{.on_failure = [&](const absl::Status&) { ++failures; }};
  const auto& abandoned = server_->Script<v1::StreamUpdatesResponse>({});
  client_.StreamUpdates("g", callbacks).reset();
  EXPECT_TRUE(abandoned.cancelled);
  EXPECT_EQ(failures, 0);

  server_->Script<v1::StreamUpdatesResponse>({}, absl::UnavailableError("gone")).accepted_writes =
      0;
  const auto stream = client_.StreamUpdates("g", callbacks);
  EXPECT_FALSE(stream->Send({}));
  EXPECT_THAT(stream->Finish(), Fails(StatusCode::kUnavailable, "gone"));
  EXPECT_EQ(failures, 1);
}

TEST_F(ClientTest, WatchDeliversOnlyWholeEventsAndKeepsItsCopyThroughAFault) {
  server_->Script<v1::WatchTreeResponse>(
      {kStateAB, "kind: EVENT_KIND_STATE routes {node: 'c' distance: 2}", kSynced,
       "kind: EVENT_KIND_UPDATE routes {node: 'b' distance: 4} more: true",
       "kind: EVENT_KIND_UPDATE removed: 'c' header {revision: 2}",
       "kind: EVENT_KIND_HEARTBEAT header {revision: 3}",
       "kind: EVENT_KIND_FAULT header {revision: 4} error {code: 9}",
       "kind: EVENT_KIND_HEARTBEAT header {revision: 5}",
       "kind: EVENT_KIND_UPDATE header {revision: 6}"},
      absl::NotFoundError("deleted"));
  EXPECT_THAT(WatchCopy(), ElementsAre("1 a=0 b=1 c=2", "2 a=0 b=4", "3 a=0 b=4", "stale 3 a=0 b=4",
                                       "stale 3 a=0 b=4", "6 a=0 b=4"));
  EXPECT_THAT(ending_, Fails(StatusCode::kNotFound, "deleted"));
}

TEST_F(ClientTest, WatchReconnectsAndReplacesItsCopy) {
  server_->Script<v1::WatchTreeResponse>(
      {kStateAB, kSynced, "kind: EVENT_KIND_UPDATE routes {node: 'b' distance: 9} more: true"},
      absl::UnavailableError("restart"));
  server_->Script<v1::WatchTreeResponse>({kStateAB}, absl::AbortedError("replaced"));
  const auto& last = server_->Script<v1::WatchTreeResponse>(
      {"kind: EVENT_KIND_STATE routes {node: 'c' distance: 7}", kSynced}, absl::NotFoundError(""));
  EXPECT_THAT(WatchCopy(), ElementsAre("1 a=0 b=1", "stale 1 a=0 b=1", "1 c=7"));
  EXPECT_TRUE(last.options.wait_for_server);
}

TEST_F(ClientTest, WatchStartsAgainFromTheStateThatItHadReached) {
  server_->Script<v1::WatchTreeResponse>({"kind: EVENT_KIND_SYNCED header {uid: 'u' revision: 7}"},
                                         absl::AbortedError("replaced"));
  const auto& again = server_->Script<v1::WatchTreeResponse>({}, absl::NotFoundError("deleted"));
  v1::WatchTreeRequest request;
  request.set_min_revision(5);
  EXPECT_THAT(client_.WatchTree(request, [](const TreeEvent&) { return true; }),
              Fails(StatusCode::kNotFound, "deleted"));
  EXPECT_EQ(again.request<v1::WatchTreeRequest>(0).min_revision(), 7);
  EXPECT_EQ(again.request<v1::WatchTreeRequest>(0).min_revision_uid(), "u");
}

TEST_F(ClientTest, WatchEndsIfItWasNeverAnsweredOrMayNotReconnect) {
  server_->Script<v1::WatchTreeResponse>({}, absl::UnavailableError("refused"));
  EXPECT_THAT(WatchCopy(), ElementsAre());
  EXPECT_THAT(ending_, Fails(StatusCode::kUnavailable, "refused"));

  server_->Script<v1::WatchTreeResponse>({kStateAB, kSynced}, absl::AbortedError("replaced"));
  EXPECT_THAT(WatchCopy({.reconnect = false}), ElementsAre("1 a=0 b=1"));
  EXPECT_THAT(ending_, Fails(StatusCode::kAborted, "replaced"));
}

TEST_F(ClientTest, PathWatchJoinsAListThatSpansMessages) {
  server_->Script<v1::WatchPathsResponse>(
      {"kind: EVENT_KIND_STATE paths {}", kSynced, "kind: EVENT_KIND_UPDATE paths {} more: true",
       "kind: EVENT_KIND_UPDATE paths {} paths {}", "kind: EVENT_KIND_UPDATE"});
  std::vector<size_t> sizes;
  EXPECT_OK(client_.WatchPaths({}, [&](const PathsEvent& event) {
    sizes.push_back(event.paths.size());
    return true;
  }));
  EXPECT_THAT(sizes, ElementsAre(1, 3, 0));
}

TEST(IsLoopbackTest, KnowsEveryWayToNameThisMachine) {
  for (const char* address :
       {"127.0.0.1:1", "127.8.9.1", "LocalHost:1", "dns:///localhost:1", "[::1]:1", "ipv6:[::1]:1",
        "[::ffff:127.0.0.1]:1", "0.0.0.0:1", "unix:/run/pk"}) {
    EXPECT_TRUE(IsLoopback(address)) << address;
  }
  for (const char* address :
       {"192.0.2.1:1", "127.example:1", "localhost.example:1", "[2001:db8::1]:1", ""}) {
    EXPECT_FALSE(IsLoopback(address)) << address;
  }
}

}  // namespace
}  // namespace pathkeeper::client
