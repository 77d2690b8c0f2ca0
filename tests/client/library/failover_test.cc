#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "scripted_transport.h"

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper::client {
namespace {

class ThreeServers : public ScriptedTransport {
 public:
  size_t server_count() const override { return 3; }
};

class FailoverTest : public testing::Test {
 protected:
  static std::string Header(const std::string& uid, int revision) {
    return absl::StrCat("header {graph: 'g' uid: '", uid, "' revision: ", revision, "}");
  }

  void Write(const std::string& uid, int revision) {
    servers_->Script<v1::UpdateGraphResponse>({Header(uid, revision)});
    ASSERT_OK(client_.UpdateGraph("g", {}));
  }

  // Returns what the query asked for.
  std::string Read(const std::string& uid, int revision, const CallOptions& options = {}) {
    const auto& exchange = servers_->Script<v1::GetGraphResponse>({Header(uid, revision)});
    EXPECT_OK(client_.GetGraph("g", options));
    const auto request = exchange.request<v1::GetGraphRequest>(0);
    return absl::StrCat(request.min_revision_uid(), "@", request.min_revision());
  }

  const absl::Status refused_ = absl::UnavailableError("no quorum");
  const absl::Status lost_ = InDoubt(absl::UnavailableError("the connection broke"));
  const std::shared_ptr<ThreeServers> servers_ = std::make_shared<ThreeServers>();
  const Client client_{servers_};
};

TEST_F(FailoverTest, AQueryAsksForTheNewestStateThatWasWrittenOrSeen) {
  EXPECT_EQ(Read("old", 50), "@0");
  Write("old", 52);
  Write("old", 51);  // The answers of two threads may cross.
  EXPECT_EQ(Read("old", 53), "old@52");
  Write("new", 1);
  EXPECT_EQ(Read("newer", 4), "new@1");
  EXPECT_EQ(Read("newer", 9, {.min_revision = 9}), "@9");
  EXPECT_EQ(Read("newer", 9, {.latest = true}), "latest@0");
  EXPECT_EQ(Read("newer", 9), "newer@9");
}

TEST_F(FailoverTest, AfterADeletionOrAStepBackItAsksForTheLatest) {
  servers_->Script<v1::DeleteGraphResponse>({Header("old", 7)});
  ASSERT_OK(client_.DeleteGraph("g"));
  EXPECT_EQ(Read("new", 5), "latest@0");
  servers_->Script<v1::GetGraphResponse>({}, absl::OutOfRangeError("it was restored"));
  EXPECT_FALSE(client_.GetGraph("g").ok());
  EXPECT_EQ(Read("new", 2), "latest@0");
  EXPECT_EQ(Read("new", 2), "new@2");
}

TEST_F(FailoverTest, ALateReplyAboutAReplacedGraphDoesNotHideTheReplacement) {
  Write("old", 5);
  servers_->Script<v1::ShortestPathTreeResponse>({Header("old", 5), Header("old", 5)});
  v1::ShortestPathTreeRequest request;
  request.set_graph("g");
  bool replaced = false;
  ASSERT_OK(client_.ShortestPathTree(request, [&](const v1::ShortestPathTreeResponse&) {
    if (!std::exchange(replaced, true)) Write("new", 1);
    return true;
  }));
  EXPECT_EQ(Read("new", 1), "latest@0");
  EXPECT_EQ(Read("new", 1), "new@1");
}

TEST_F(FailoverTest, AQueryTriesEachServerOnceUnlessPartOfItsAnswerWasDelivered) {
  for (const absl::Status& status : {lost_, refused_, lost_}) {
    servers_->Script<v1::GetGraphResponse>({}, status);
  }
  const absl::Status status = client_.GetGraph("g").status();
  EXPECT_THAT(status, Fails(absl::StatusCode::kUnavailable, "broke; and no quorum; and"));
  EXPECT_FALSE(IsInDoubt(status));

  servers_->Script<v1::ShortestPathTreeResponse>({}, lost_);
  servers_->Script<v1::ShortestPathTreeResponse>({Header("u", 1)}, lost_);
  EXPECT_FALSE(client_.ShortestPathTree({}, [](const auto&) { return true; }).ok());
  EXPECT_EQ(servers_->calls(), 5);
}

TEST_F(FailoverTest, AWriteGoesToTheNextServerOnlyIfItChangedNothing) {
  servers_->Script<v1::UpdateGraphResponse>({}, refused_);
  Write("u", 2);
  for (const absl::Status& status :
       {lost_, absl::DeadlineExceededError("late"), absl::CancelledError("stopped")}) {
    servers_->Script<v1::UpdateGraphResponse>({}, status);
    EXPECT_TRUE(IsInDoubt(client_.UpdateGraph("g", {}).status())) << status;
  }
  servers_->Script<v1::UpdateGraphResponse>({}, absl::NotFoundError("no such link"));
  EXPECT_FALSE(IsInDoubt(client_.UpdateGraph("g", {}).status()));
  EXPECT_EQ(servers_->calls(), 6);
}

TEST(AddressesTest, AreSplitAtCommasThatAreNotGrpcsOwn) {
  EXPECT_THAT(SplitAddresses("a:1, [::1]:2,unix:c,"),
              testing::ElementsAre("a:1", "[::1]:2", "unix:c"));
  EXPECT_THAT(SplitAddresses("ipv4:127.0.0.1:1,127.0.0.2:1"), testing::SizeIs(1));
  EXPECT_THAT(SplitAddresses(""), testing::SizeIs(1));
}

}  // namespace
}  // namespace pathkeeper::client
