// Three servers on three etcd members, beside bare transactions on the same members.

#include <algorithm>
#include <array>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/server/store/etcd/grpc_transport.h"
#include "pathkeeper/server/store/etcd/log_reader.h"
#include "pathkeeper/server/store/etcd/requests.h"
#include "pathkeeper/tests/bench/service/etcd_cluster.h"
#include "pathkeeper/tests/bench/service/traffic.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"

namespace pathkeeper::bench {
namespace {

std::unique_ptr<etcd::Client> Connect(const EtcdOptions& options) {
  return std::make_unique<etcd::Client>(Must(etcd::NewGrpcTransport(options)),
                                        options.timeout_seconds);
}

// Watches the keys under a prefix on a connection of its own, and only counts their changes.
class BareReader {
 public:
  BareReader(const EtcdOptions& options, const std::string& prefix) : client_(Connect(options)) {
    request_.set_key(prefix);
    request_.set_range_end(etcd::Under(prefix).end);
    watcher_ = std::jthread([this](const std::stop_token& stop) {
      client_->Watch({&request_, 1}, stop, [this](const etcd::WatchResponse& response) {
        const std::scoped_lock lock(mutex_);
        events_ = events_.value_or(0) + static_cast<uint64_t>(response.events_size());
        moved_.notify_all();
      });
    });
    Await(0);
  }

  void Await(uint64_t events) {
    std::unique_lock lock(mutex_);
    Require(moved_.wait_for(lock, std::chrono::minutes(1), [&] { return events_ >= events; }),
            "a bare reader follows");
  }

 private:
  const std::unique_ptr<etcd::Client> client_;
  etcd::WatchCreateRequest request_;
  std::mutex mutex_;
  std::condition_variable moved_;
  std::optional<uint64_t> events_;  // Absent until the watch stands.
  std::jthread watcher_;
};

// Each transaction compares the log's head, moves it, and adds one value.
class BareLog {
 public:
  BareLog(const EtcdOptions& options, std::string prefix, size_t readers)
      : client_(Connect(options)), prefix_(std::move(prefix)) {
    for (size_t i = 0; i < readers; ++i) readers_.emplace_back(options, prefix_);
    Append("");
  }

  // Enters a runner that stores so many copies of `batch`, in as many transactions as
  // `transactions` says by then. An operation is one change.
  void Enter(Race& race, const std::string& name, const v1::Batch& batch, size_t batches,
             const size_t& transactions) {
    race.Enter(name, [=, this, &race, &transactions](Lap& lap) {
      const size_t each = (batches + transactions - 1) / transactions;
      std::string value;
      for (size_t i = 0; i < each; ++i) batch.AppendToString(&value);
      race.Note(name + "-bytes", static_cast<double>(value.size()));
      const Stopwatch stopwatch;
      for (size_t i = 0; i < transactions; ++i) Append(value);
      for (BareReader& reader : readers_) reader.Await(2 * length_);
      lap.Add(stopwatch.seconds() / static_cast<double>(transactions * each * kChangesInABatch));
    });
  }

 private:
  void Append(const std::string& value) {
    const std::string head = prefix_ + "head";
    etcd::TxnRequest txn;
    if (length_ > 0) {
      *txn.add_compare() = etcd::ValueIs(head, etcd::Compare::EQUAL, absl::StrCat(length_));
    }
    *txn.add_success() = etcd::Put(head, absl::StrCat(++length_));
    *txn.add_success() = etcd::Put(etcd::Numbered(prefix_ + "entry/", length_), value);
    Require(Must(client_->TryTxn(txn, std::chrono::minutes(1))).succeeded(), "a bare one commits");
  }

  const std::unique_ptr<etcd::Client> client_;
  const std::string prefix_;
  std::deque<BareReader> readers_;
  uint64_t length_ = 0;
};

// When a watcher of the first node's tree heard of each revision.
class Arrivals {
 public:
  Arrivals(const ServerProcess& server, const GraphData& data, const Stopwatch& clock) {
    request_.set_graph("g");
    request_.set_root(std::string(data.node_id(0)));
    request_.set_heartbeat_seconds(0.1);
    watcher_ = std::jthread([this, &server, &clock](const std::stop_token& stop) {
      const auto note = [&](const client::TreeEvent& event) {
        const std::scoped_lock lock(mutex_);
        if (event.kind == client::EventKind::kUpdate) {
          times_.emplace(event.header.revision(), clock.seconds());
        }
        revision_ = event.header.revision();
        moved_.notify_all();
        return true;
      };
      server.client().WatchTree(request_, note, {.call = {.stop = stop}}).IgnoreError();
    });
    Take(1);
  }

  // Waits for `revision`, and returns the times since the last call.
  std::map<uint64_t, double> Take(uint64_t revision) {
    std::unique_lock lock(mutex_);
    Require(moved_.wait_for(lock, std::chrono::minutes(1), [&] { return revision_ >= revision; }),
            "every server follows");
    return std::exchange(times_, {});
  }

 private:
  v1::WatchTreeRequest request_;
  std::mutex mutex_;
  std::condition_variable moved_;
  std::map<uint64_t, double> times_;
  uint64_t revision_ = 0;
  std::jthread watcher_;
};

// How much later than the writer's watcher the other server's had each revision.
void NoteLag(Race& race, const std::string& name, uint64_t last, Arrivals& near, Arrivals& far) {
  const std::map<uint64_t, double> later = far.Take(last);
  std::vector<double> lags;
  for (const auto& [revision, time] : near.Take(last)) {
    const auto found = later.lower_bound(revision);
    if (found != later.end()) lags.push_back(std::max(0.0, found->second - time));
  }
  race.Note(name + "-median", Quantile(lags, 0.5));
  race.Note(name + "-p99", Quantile(lags, 0.99));
}

// Each is acknowledged before the next is sent. Returns the last revision.
uint64_t SendSingly(const ServerProcess& server,
                    const std::vector<v1::StreamUpdatesRequest>& updates, size_t count) {
  grpc::ClientContext context;
  const auto stream = v1::GraphService::NewStub(server.channel())->StreamUpdates(&context);
  v1::StreamUpdatesResponse response;
  for (size_t i = 0; i < count; ++i) {
    Require(stream->Write(updates[i % updates.size()]) && stream->Read(&response) &&
                !response.has_error(),
            "every batch is accepted");
  }
  stream->WritesDone();
  Require(stream->Finish().ok(), "the stream ends well");
  return response.header().revision();
}

// The same changes as the client library's fastest kind of batch.
std::vector<Batch> AsCostChanges(const std::vector<v1::StreamUpdatesRequest>& updates) {
  std::vector<Batch> batches;
  for (const v1::StreamUpdatesRequest& update : updates) {
    std::vector<CostChange>& costs = batches.emplace_back().first_costs;
    for (const v1::Change& change : update.batch().changes()) {
      costs.push_back({change.patch_link().id(), change.patch_link().cost()});
    }
  }
  return batches;
}

// Goes round `batches` with the client library, until `count` are sent. Returns the last revision.
uint64_t Stream(const ServerProcess& server, std::span<const Batch> batches, size_t count) {
  size_t accepted = 0;
  uint64_t revision = 0;
  const auto note = [&](const absl::StatusOr<v1::StreamUpdatesResponse>& result) {
    if (!result.ok()) return;
    ++accepted;
    revision = result->header().revision();
  };
  const auto stream = server.client().StreamUpdates("g", {.on_result = note});
  for (size_t sent = 0; sent < count; sent += batches.size()) {
    if (!stream->SendAll(batches.first(std::min(batches.size(), count - sent)))) break;
  }
  Require(stream->Finish().ok() && accepted == count, "every batch is accepted");
  return revision;
}

void RaceReplication(Race& race) {
  constexpr size_t kSingles = 300;
  constexpr size_t kStreamed = 8'000;
  const GraphData data = NamedGraph("as1239");
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const std::vector<Batch> batches = AsCostChanges(updates);
  const EtcdCluster cluster;
  const ServerProcess writer(cluster.flags());
  UploadAndTrack(writer, data);
  const std::array followers = {ServerProcess(cluster.flags()), ServerProcess(cluster.flags())};
  // A lap lasts until every server has its changes.
  const auto await_followers = [&](uint64_t revision) {
    for (const ServerProcess& follower : followers) {
      Must(follower.client().GetGraph("g", {.min_revision = revision}));
    }
  };

  // Batches that wait behind one another share a transaction. So each of our laps counts its
  // transactions, and the bare lap after it stores the same bytes in as many.
  const EtcdOptions options{.members = cluster.addresses()};
  const std::unique_ptr<etcd::Client> client = Connect(options);
  const etcd::Layout layout(options.prefix);
  const auto log_length = [&] {
    return Must(etcd::LogReader(*client, layout).ReadState("g")).end.sequence;
  };
  const v1::Batch& sample = updates.front().batch();
  BareLog bare(options, "/bare/", /*readers=*/0);
  size_t transactions = 0;
  const auto enter = [&](const std::string& name, size_t count, std::function<uint64_t()> send) {
    race.Enter(name, [&, count, send = std::move(send)](Lap& lap) {
      const uint64_t before = log_length();
      const Stopwatch stopwatch;
      await_followers(send());
      lap.Add(stopwatch.seconds() / static_cast<double>(count * kChangesInABatch));
      transactions = log_length() - before;
    });
    bare.Enter(race, name + "-bare", sample, count, transactions);
  };
  enter("single", kSingles, [&] { return SendSingly(writer, updates, kSingles); });
  enter("stub", kStreamed,
        [&] { return StreamBatches(writer, updates, kStreamed).header().revision(); });
  enter("stream", kStreamed, [&] { return Stream(writer, batches, kStreamed); });
  // What etcd alone can do for three servers, if they took no time at all.
  BareLog read(options, "/read/", /*readers=*/3);
  read.Enter(race, "stream-read", sample, kStreamed, transactions);
  race.Run(11);

  const Stopwatch clock;
  Arrivals near(writer, data, clock);
  Arrivals far(followers[0], data, clock);
  NoteLag(race, "single-lag", SendSingly(writer, updates, 1000), near, far);
  const uint64_t last = Stream(writer, batches, kStreamed);
  NoteLag(race, "stream-lag", last, near, far);
  await_followers(last);
  for (const ServerProcess& follower : followers) CheckTrackedTree(follower);
}

const bool kReplicationRegistered = Register("replication/as1239", RaceReplication);

}  // namespace
}  // namespace pathkeeper::bench
