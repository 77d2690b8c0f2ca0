#include "pathkeeper/server/store/etcd/pieces.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/etcd/requests.h"

namespace pathkeeper::etcd {
namespace {

// The first byte of a piece.
constexpr char kRecordGoesOn = '+';
constexpr char kRecordEnds = '.';

TxnRequest Abandonment(Compare condition, const std::string& folder) {
  TxnRequest txn;
  *txn.add_success() = Delete({condition.key()});
  *txn.add_success() = Delete(Under(folder));
  *txn.add_compare() = std::move(condition);
  return txn;
}

}  // namespace

Draft::Draft(Client& client, const Layout& layout, std::string parent)
    : client_(client), layout_(layout), parent_(std::move(parent)) {}

Draft::~Draft() {
  if (!open_) return;
  client_.TryTxn(Abandonment(Present(key()), folder()), client_.timeout() / 5).IgnoreError();
}

// Each attempt has an id of its own. A repeat that came late would open the draft again after it
// was published, and its pieces would then be swept away.
absl::Status Draft::Open() {
  for (Attempts attempts(client_.timeout());;) {
    label_.id = NewId();
    TxnRequest txn;
    *txn.add_success() = Put(key(), folder());
    const absl::Status status = client_.TryTxn(txn, attempts.Next()).status();
    open_ = status.ok();
    if (!attempts.Again(status)) return {status.code(), status.message()};
  }
}

absl::Status Draft::Add(std::string_view record) {
  if (!open_) PK_RETURN_IF_ERROR(Open());
  while (!record.empty()) {
    std::string piece(1, record.size() > kPieceBytes ? kRecordGoesOn : kRecordEnds);
    piece += record.substr(0, kPieceBytes);
    record.remove_prefix(piece.size() - 1);
    TxnRequest txn;
    *txn.add_compare() = Present(key());
    *txn.add_success() = Put(Numbered(folder(), ++label_.pieces), std::move(piece));
    *txn.add_success() = Put(key(), folder());  // A sign of life.
    PK_ASSIGN_OR_RETURN(const TxnResponse response, client_.Txn(txn));
    if (!response.succeeded()) return absl::AbortedError("its pieces were taken for abandoned");
  }
  return absl::OkStatus();
}

void Draft::PublishWith(TxnRequest& txn) const {
  *txn.add_compare() = Present(key());
  *txn.add_success() = Delete({key()});
}

absl::StatusOr<bool> Draft::Abandon() {
  PK_ASSIGN_OR_RETURN(const TxnResponse response,
                      client_.Txn(Abandonment(Present(key()), folder())));
  Settle();
  return response.succeeded();
}

absl::Status ReadNumbered(Client& client, const std::string& folder, uint64_t after, uint64_t last,
                          int64_t revision, Journal::Sink sink) {
  // etcd limits a page by keys alone, so their number follows the size of the values.
  constexpr size_t kBytesOfAPage = 4 * kPieceBytes;
  constexpr uint64_t kMostKeys = 256;
  for (uint64_t keys = 8; after < last;) {
    const uint64_t count = std::min(keys, last - after);
    PK_ASSIGN_OR_RETURN(
        const RangeResponse page,
        client.Range(
            Get({Numbered(folder, after + 1), Numbered(folder, after + count + 1)}, revision)));
    if (static_cast<uint64_t>(page.kvs_size()) != count) {
      return absl::DataLossError(absl::StrCat("a key is missing from ", folder));
    }
    size_t largest = 1;
    for (const KeyValue& item : page.kvs()) {
      largest = std::max(largest, item.value().size());
      PK_RETURN_IF_ERROR(sink(item.value()));
    }
    after += count;
    keys = std::clamp<uint64_t>(kBytesOfAPage / largest, 1, std::min(2 * keys, kMostKeys));
  }
  return absl::OkStatus();
}

absl::Status ReadPieces(Client& client, const std::string& parent, const Label& label,
                        int64_t revision, Journal::Sink sink) {
  std::string record;
  const auto join = [&](std::string_view piece) {
    if (piece.size() < 2) return absl::DataLossError("a piece is empty");
    record += piece.substr(1);
    return piece.front() == kRecordEnds ? sink(std::exchange(record, {})) : absl::OkStatus();
  };
  PK_RETURN_IF_ERROR(
      ReadNumbered(client, parent + label.id + "/", 0, label.pieces, revision, join));
  return record.empty() ? absl::OkStatus() : absl::DataLossError("a record lacks its last piece");
}

absl::Status DraftSweeper::Sweep(const std::stop_token& stop) {
  std::map<std::string, int64_t> before = std::exchange(seen_, {});
  PK_ASSIGN_OR_RETURN(const RangeResponse drafts,
                      client_.Range(Get(Under(layout_.Drafts())), stop));
  for (const KeyValue& draft : drafts.kvs()) {
    seen_[draft.key()] = draft.mod_revision();
    // Whatever the key says, nothing goes but a folder that is named after the draft.
    const std::string id = draft.key().substr(layout_.Drafts().size());
    if (before[draft.key()] != draft.mod_revision() || !draft.value().ends_with("/" + id + "/")) {
      continue;
    }
    const Compare idle = UnchangedSince(draft.key(), draft.mod_revision());
    PK_RETURN_IF_ERROR(client_.Txn(Abandonment(idle, draft.value()), stop).status());
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper::etcd
