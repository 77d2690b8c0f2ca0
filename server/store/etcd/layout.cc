#include "pathkeeper/server/store/etcd/layout.h"

#include <algorithm>
#include <random>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::etcd {
namespace {

std::vector<std::string> Words(std::string_view text) {
  return absl::StrSplit(std::string(text), ' ');
}

}  // namespace

std::string NewId() {
  thread_local std::mt19937_64 random = [] {
    std::random_device entropy;
    std::seed_seq seed{entropy(), entropy(), entropy(), entropy()};
    return std::mt19937_64(seed);
  }();
  return absl::StrFormat("%016x%016x", random(), random());
}

std::string Numbered(const std::string& folder, uint64_t number) {
  return absl::StrFormat("%s%016x", folder, number);
}

Layout::Layout(std::string_view prefix) {
  while (prefix.ends_with('/')) prefix.remove_suffix(1);
  root_ = std::string(prefix) + "/:";
}

std::string Layout::GraphOf(std::string_view key) const {
  const size_t begin = std::min(Graphs().size(), key.size());
  return std::string(key.substr(begin, key.find('/', begin) - begin));
}

absl::Status CheckFormat(std::string_view version) {
  uint64_t number = 0;
  if (!absl::SimpleAtoi(std::string(version), &number) || number == 0) {
    return absl::DataLossError("its format version is not a number");
  }
  if (number <= kJournalFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("its format version is ", number,
                                                    ", which is newer than this release's ",
                                                    kJournalFormat, "; upgrade this server"));
}

std::string HeadStart(const std::string& uid) {
  return absl::StrCat(kJournalFormat, " ", uid, " ");
}

std::string EncodeHead(const LogPosition& end) {
  return absl::StrCat(HeadStart(end.uid), end.sequence);
}

absl::StatusOr<LogPosition> DecodeHead(const std::string& graph, std::string_view value) {
  const std::vector<std::string> words = Words(value);
  PK_RETURN_IF_ERROR(CheckFormat(words[0]));
  uint64_t sequence = 0;
  if (words.size() != 3 || !absl::SimpleAtoi(words[2], &sequence)) {
    return absl::DataLossError("its head cannot be decoded");
  }
  return LogPosition{graph, words[1], sequence};
}

std::string SnapshotRecordStart(uint64_t sequence, const std::string& id) {
  return absl::StrCat(sequence, " ", id, " ");
}

std::string EntryRecordStart(const std::string& id) { return id + " "; }

std::string EncodeSnapshotRecord(const SnapshotRecord& record) {
  return absl::StrCat(SnapshotRecordStart(record.sequence, record.label.id), record.label.pieces);
}

absl::StatusOr<SnapshotRecord> DecodeSnapshotRecord(std::string_view value) {
  const std::vector<std::string> words = Words(value);
  SnapshotRecord record;
  if (words.size() != 3 || !absl::SimpleAtoi(words[0], &record.sequence) ||
      !absl::SimpleAtoi(words[2], &record.label.pieces)) {
    return absl::DataLossError("the record of its snapshot is missing or cannot be decoded");
  }
  record.label.id = words[1];
  return record;
}

std::string EncodeEntryRecord(const Label& label, std::string_view entry) {
  return absl::StrCat(EntryRecordStart(label.id), label.pieces, "\n",
                      absl::string_view(entry.data(), entry.size()));
}

absl::StatusOr<Label> TakeLabel(std::string_view& value) {
  const size_t end = value.find('\n');
  const std::vector<std::string> words = Words(value.substr(0, end));
  Label label{words[0]};
  if (end == value.npos || words.size() != 2 || !absl::SimpleAtoi(words[1], &label.pieces)) {
    return absl::DataLossError("the label of an entry cannot be decoded");
  }
  value.remove_prefix(end + 1);
  return label;
}

}  // namespace pathkeeper::etcd
