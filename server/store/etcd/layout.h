#ifndef PATHKEEPER_SERVER_STORE_ETCD_LAYOUT_H_
#define PATHKEEPER_SERVER_STORE_ETCD_LAYOUT_H_

// What a journal keeps where in etcd. Every key starts with PREFIX/: and, since a prefix has no
// colon, no journal lies inside another. "format", "graph" and "log" are next to each other in
// etcd's order, which lets one range cover two of them.
//
//   format                      "VERSION"
//   graph/NAME/head             "VERSION UID SEQUENCE": where the log ends
//   graph/NAME/snapshot         "SEQUENCE ID PIECES"
//   graph/NAME/turn/SERVER      a place in the queue to append; see turns.h
//   log/UID/SEQUENCE            "ID PIECES\n", and the entry unless it is in pieces
//   data/UID/long/SEQUENCE/ID/  the pieces of a long entry
//   data/UID/snapshot/ID/       the pieces of a snapshot
//   draft/ID                    the folder of pieces that are not yet published; see pieces.h

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper::etcd {

// The most of a record that goes into one request. etcd takes 1.5 MiB unless told otherwise.
inline constexpr size_t kPieceBytes = size_t{1} << 20;

// No other has had it.
std::string NewId();

// A key in a folder, which sorts as its number does.
std::string Numbered(const std::string& folder, uint64_t number);

// Folders end with '/'.
class Layout {
 public:
  explicit Layout(std::string_view prefix);

  std::string Format() const { return root_ + "format"; }
  std::string Graphs() const { return root_ + "graph/"; }
  std::string Graph(const std::string& name) const { return Graphs() + name + "/"; }
  std::string Head(const std::string& name) const { return Graph(name) + "head"; }
  std::string Snapshot(const std::string& name) const { return Graph(name) + "snapshot"; }
  std::string Turns(const std::string& name) const { return Graph(name) + "turn/"; }
  std::string Logs() const { return root_ + "log/"; }
  std::string Entries(const std::string& uid) const { return Logs() + uid + "/"; }
  std::string Data(const std::string& uid) const { return root_ + "data/" + uid + "/"; }
  std::string LongEntries(const std::string& uid) const { return Data(uid) + "long/"; }
  std::string Snapshots(const std::string& uid) const { return Data(uid) + "snapshot/"; }
  std::string Drafts() const { return root_ + "draft/"; }

  // The name in a key under Graphs().
  std::string GraphOf(std::string_view key) const;

 private:
  std::string root_;
};

// FAILED_PRECONDITION if it is that of a later release.
absl::Status CheckFormat(std::string_view version);

// The head of a graph with this uid starts with this, whatever the length of its log.
std::string HeadStart(const std::string& uid);
std::string EncodeHead(const LogPosition& end);
absl::StatusOr<LogPosition> DecodeHead(const std::string& graph, std::string_view value);

// Says which write stored a snapshot or an entry, and in how many pieces.
struct Label {
  std::string id;
  uint64_t pieces = 0;
};

struct SnapshotRecord {
  uint64_t sequence = 0;
  Label label;
};

// These two are what a record starts with, whatever its number of pieces.
std::string SnapshotRecordStart(uint64_t sequence, const std::string& id);
std::string EntryRecordStart(const std::string& id);

std::string EncodeSnapshotRecord(const SnapshotRecord& record);
absl::StatusOr<SnapshotRecord> DecodeSnapshotRecord(std::string_view value);

std::string EncodeEntryRecord(const Label& label, std::string_view entry);

// Removes the label from the front of `value`.
absl::StatusOr<Label> TakeLabel(std::string_view& value);

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_LAYOUT_H_
