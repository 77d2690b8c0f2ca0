// The calls, through a transport that is not gRPC.

#include <condition_variable>
#include <deque>
#include <mutex>
#include <set>

#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

#include "pathkeeper/server/calls/method.h"
#include "pathkeeper/server/calls/runtime.h"
#include "pathkeeper/tests/support/status_matchers.h"
#include "pathkeeper/v1/graph_service.pb.h"
#include "pathkeeper/v1/path_service.pb.h"
#include "pathkeeper/v1/tree_service.pb.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

// Carries one call, as a transport would. A reply is written only when the test takes it.
class TestExchange final : public Exchange {
 public:
  // The requests are in Protobuf's text format.
  TestExchange(Runtime& runtime, std::string_view name, const std::vector<std::string>& requests) {
    const Method& method =
        *std::find_if(AllMethods().begin(), AllMethods().end(),
                      [&](const Method& each) { return each.descriptor->name() == name; });
    for (const std::string& text : requests) {
      const std::unique_ptr<google::protobuf::Message> request(method.request->New());
      EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, request.get())) << text;
      requests_.push_back(request->SerializeAsString());
    }
    call_ = method.new_call(runtime, method, *this);
    call_->OnStart();
  }

  // The next reply in text format, or nothing at the end. With `keep_waiting`, the call is not told
  // that it was written.
  std::optional<std::string> Next(bool keep_waiting = false) {
    if (std::exchange(unanswered_, false)) call_->OnWritten(true);
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return reply_ || status_; });
    std::optional<std::string> reply = std::exchange(reply_, std::nullopt);
    unanswered_ = reply && !status_;
    lock.unlock();
    if (!keep_waiting && std::exchange(unanswered_, false)) call_->OnWritten(true);
    return reply;
  }

  // Takes the rest of the replies.
  absl::StatusOr<std::string> Rest() {
    std::string replies;
    while (const std::optional<std::string> reply = Next()) replies += *reply;
    if (!status_->ok()) return *status_;
    return replies;
  }

  void Cancel() { call_->OnCancel(); }

 private:
  std::string_view authorization() const override { return ""; }
  std::chrono::system_clock::time_point deadline() const override {
    return std::chrono::system_clock::time_point::max();
  }
  void Disconnect() override { ADD_FAILURE(); }

  void Read() override {
    if (requests_.empty()) return call_->OnRequestsEnded();
    const absl::Cord request(requests_.front());
    requests_.pop_front();
    call_->OnRequest(request);
  }

  void Write(const google::protobuf::Message& reply, bool /*more_follow*/) override {
    const std::scoped_lock lock(mutex_);
    reply_ = reply.ShortDebugString();
    changed_.notify_all();
  }

  void Finish(const absl::Status& status, const google::protobuf::Message* reply) override {
    const std::scoped_lock lock(mutex_);
    if (reply != nullptr) reply_ = reply->ShortDebugString();
    status_ = status;
    changed_.notify_all();
  }

  std::deque<std::string> requests_;
  std::shared_ptr<CallEvents> call_;
  bool unanswered_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<std::string> reply_;
  std::optional<absl::Status> status_;
};

class Calls : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(
        Ask("UploadGraph", {R"(graph: "g" create_missing_nodes: true)",
                            R"(links { id: "ab" source: "a" target: "b" cost: 3 } last: true)"}));
  }

  absl::StatusOr<std::string> Ask(std::string_view name, const std::vector<std::string>& requests) {
    return TestExchange(runtime_, name, requests).Rest();
  }

  // Enough for several pages.
  void AddManyNodes() {
    std::string request = R"(graph: "g" batch {)";
    for (int i = 0; i < 300; ++i) {
      request += "changes { put_node { id: '" + std::to_string(i) + "' label: '" +
                 std::string(1000, 'x') + "' } }";
    }
    ASSERT_OK(Ask("UpdateGraph", {request + "}"}));
  }

  static constexpr const char* kReprice =
      R"(graph: "g" batch { changes { patch_link { id: "ab" cost: 7 } } })";
  Runtime runtime_{{}};
};

TEST(TableOfCalls, HasOneRowForEachCallOfTheApi) {
  std::multiset<std::string> declared;
  for (const auto* request : {v1::GetGraphRequest::descriptor(), v1::WhatIfRequest::descriptor(),
                              v1::WatchTreeRequest::descriptor()}) {
    const google::protobuf::ServiceDescriptor& service = *request->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i)
      declared.insert(service.method(i)->full_name());
  }
  std::multiset<std::string> rows;
  for (const Method& method : AllMethods()) rows.insert(method.descriptor->full_name());
  EXPECT_EQ(rows, declared);
}

TEST_F(Calls, EveryShapeOfCallIsServedWithoutGrpc) {
  TestExchange watch(runtime_, "WatchTree", {R"(graph: "g" root: "a" heartbeat_seconds: 3600)"});
  EXPECT_THAT(*watch.Next(), testing::HasSubstr("distance: 3"));
  EXPECT_THAT(*watch.Next(), testing::HasSubstr("SYNCED"));
  EXPECT_THAT(*Ask("StreamUpdates", {kReprice}), testing::HasSubstr("revision: 2"));
  EXPECT_THAT(*watch.Next(), testing::HasSubstr("distance: 7"));
  EXPECT_THAT(*Ask("ShortestPath", {R"(graph: "g" source: "b" target: "a")"}),
              testing::HasSubstr("cost: 7"));
  EXPECT_THAT(Ask("DownloadGraph", {R"(graph: "h")"}), Fails(StatusCode::kNotFound, "graph 'h'"));
  watch.Cancel();
  EXPECT_THAT(watch.Rest(), Fails(StatusCode::kCancelled, ""));
  EXPECT_EQ(runtime_.open_streams.places() + runtime_.queued_queries.places(), 0);
}

TEST_F(Calls, TheReaderOfTheOldestRevisionIsEndedFirstAndToldWhy) {
  AddManyNodes();
  TestExchange oldest(runtime_, "DownloadGraph", {R"(graph: "g")"});
  ASSERT_TRUE(oldest.Next(/*keep_waiting=*/true));
  ASSERT_OK(Ask("UpdateGraph", {kReprice}));
  TestExchange newer(runtime_, "DownloadGraph", {R"(graph: "g")"});
  ASSERT_TRUE(newer.Next(/*keep_waiting=*/true));
  ASSERT_OK(Ask("UpdateGraph", {kReprice}));

  EXPECT_FALSE(runtime_.readers.Reclaim(size_t{1} << 40, [] { return true; }, nullptr));
  EXPECT_TRUE(runtime_.readers.Reclaim(1, [] { return true; }, nullptr));
  EXPECT_THAT(oldest.Rest(), Fails(StatusCode::kResourceExhausted, "held on to an old revision"));
  EXPECT_OK(newer.Rest());
}

}  // namespace
}  // namespace pathkeeper
