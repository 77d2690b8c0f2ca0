#ifndef PATHKEEPER_SERVER_STORE_ETCD_PIECES_H_
#define PATHKEEPER_SERVER_STORE_ETCD_PIECES_H_

// Records that do not fit one transaction are stored in pieces, a request each, and then published
// by one that names their folder.
//
// Until then they are a *draft*, which has a key of its own. Adding a piece, publishing and
// abandoning all require that key, and the last two delete it. So just one of those two happens,
// once, however late a request arrives.

#include <cstdint>
#include <map>
#include <stop_token>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/client.h"
#include "pathkeeper/server/store/etcd/layout.h"

namespace pathkeeper::etcd {

class Draft {
 public:
  // The pieces go into a new folder inside `parent`.
  Draft(Client& client, const Layout& layout, std::string parent);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  // Tries once to abandon it, unless it is settled. What is left over falls to a DraftSweeper.
  ~Draft();

  // ABORTED if the draft has been swept away.
  absl::Status Add(std::string_view record);

  // The rest require a record.
  const Label& label() const { return label_; }

  // Makes `txn` depend on the draft, and end it. Call Settle if that commits.
  void PublishWith(TxnRequest& txn) const;
  void Settle() { open_ = false; }

  // True if it has not been published, and now never will be.
  absl::StatusOr<bool> Abandon();

 private:
  absl::Status Open();
  std::string key() const { return layout_.Drafts() + label_.id; }
  std::string folder() const { return parent_ + label_.id + "/"; }

  Client& client_;
  const Layout& layout_;
  const std::string parent_;
  Label label_;
  bool open_ = false;
};

// Gives the values of the keys numbered from `after` + 1 to `last` in `folder`, as they were at
// `revision`, a page at a time.
absl::Status ReadNumbered(Client& client, const std::string& folder, uint64_t after, uint64_t last,
                          int64_t revision, Journal::Sink sink);

// Gives the records of a draft that was published by `revision`.
absl::Status ReadPieces(Client& client, const std::string& parent, const Label& label,
                        int64_t revision, Journal::Sink sink);

// Deletes the drafts of servers that died. A slow writer loses no more than its draft.
class DraftSweeper {
 public:
  DraftSweeper(Client& client, const Layout& layout) : client_(client), layout_(layout) {}

  // Abandons those that have not grown since the last call.
  absl::Status Sweep(const std::stop_token& stop);

 private:
  Client& client_;
  const Layout& layout_;
  std::map<std::string, int64_t> seen_;  // When each last grew.
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_PIECES_H_
