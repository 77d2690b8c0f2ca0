#include "pathkeeper/server/store/etcd/turns.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/etcd/requests.h"

namespace pathkeeper::etcd {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kShortestTurn{250};
constexpr milliseconds kLongestTurn{30'000};
constexpr size_t kBytesAMillisecond = 2000;  // To apply and store, on a slow machine.

}  // namespace

void Turns::Respect(const std::string& graph, size_t bytes, TxnRequest& txn) {
  const std::optional<Place> place = Find(graph);
  const KeyRange queue = Under(layout_.Turns(graph));
  *txn.add_compare() =
      place ? CreationIs(queue, Compare::GREATER, place->revision - 1) : Absent(queue);
  if (place) *txn.add_success() = Delete({KeyIn(graph)});

  // One whose turn was too short asks for longer each time.
  Clock::duration turn = kShortestTurn + milliseconds(bytes / kBytesAMillisecond);
  if (place) turn += Clock::now() - place->first_loss;
  *txn.add_failure() = Put(KeyIn(graph), absl::StrCat(turn / milliseconds(1)));
  *txn.add_failure()->mutable_request_range() = Get({KeyIn(graph)});
}

void Turns::Lost(const std::string& graph, const TxnResponse& response) {
  for (const ResponseOp& operation : response.responses()) {
    for (const KeyValue& own : operation.response_range().kvs()) {
      const std::scoped_lock lock(mutex_);
      places_[graph].revision = own.create_revision();
    }
  }
}

void Turns::Won(const std::string& graph) {
  const std::scoped_lock lock(mutex_);
  places_.erase(graph);
}

absl::Status Turns::Await(const std::string& graph) {
  const std::optional<Place> place = Find(graph);
  if (!place) return absl::OkStatus();
  int64_t awaited = 0;
  Clock::time_point since;
  while (true) {
    PK_ASSIGN_OR_RETURN(const RangeResponse queue, client_.Range(Get(Under(layout_.Turns(graph)))));
    const auto first = std::min_element(
        queue.kvs().begin(), queue.kvs().end(),
        [](const auto& a, const auto& b) { return a.create_revision() < b.create_revision(); });
    if (first == queue.kvs().end() || first->create_revision() >= place->revision) {
      return absl::OkStatus();
    }
    if (std::exchange(awaited, first->create_revision()) != first->create_revision()) {
      since = Clock::now();
    }
    int64_t turn = 0;
    if (!absl::SimpleAtoi(first->value(), &turn)) turn = 0;
    const Clock::duration waited = Clock::now() - since;
    if (waited < std::min(milliseconds(turn), kLongestTurn)) {
      Sleep(std::chrono::microseconds(500) + waited / 4);
      continue;
    }
    TxnRequest evict;
    *evict.add_compare() = CreationIs({first->key()}, Compare::EQUAL, awaited);
    *evict.add_success() = Delete({first->key()});
    PK_RETURN_IF_ERROR(client_.Txn(evict).status());
  }
}

void Turns::GiveUp(const std::string& graph) {
  const std::optional<Place> place = Find(graph);
  if (!place) return;
  Won(graph);
  TxnRequest leave;
  *leave.add_compare() = CreationIs({KeyIn(graph)}, Compare::EQUAL, place->revision);
  *leave.add_success() = Delete({KeyIn(graph)});
  client_.TryTxn(leave, client_.timeout() / 5).IgnoreError();
}

std::optional<Turns::Place> Turns::Find(const std::string& graph) {
  const std::scoped_lock lock(mutex_);
  const auto found = places_.find(graph);
  if (found == places_.end()) return std::nullopt;
  return found->second;
}

}  // namespace pathkeeper::etcd
