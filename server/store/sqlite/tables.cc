#include "pathkeeper/server/store/sqlite/tables.h"

#include <zlib.h>

#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr uint64_t kRowsInADeletion = 2048;
constexpr uint64_t kBytesInADeletion = 2 << 20;

uint64_t Crc32(std::string_view bytes, uint64_t so_far = 0) {
  if (bytes.empty()) return so_far;  // zlib takes a null pointer as an order to start afresh.
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

uint64_t ChecksumOf(const GraphHead& head) {
  return Crc32(absl::StrCat(head.name, " ", head.uid, " ", head.snapshot, " ", head.chunks, " ",
                            head.snapshot_sequence, " ", head.last_sequence));
}

uint64_t ChecksumOf(const std::string& owner, uint64_t number, std::string_view payload) {
  return Crc32(payload, Crc32(absl::StrCat(owner, " ", number, " ")));
}

absl::StatusOr<std::vector<GraphHead>> QueryHeads(Database& database, const char* sql,
                                                  Database::Values values) {
  std::vector<GraphHead> heads;
  PK_RETURN_IF_ERROR(database.Query(sql, values, [&](const Database::Row& row) {
    heads.push_back({std::string(row.Bytes(0)), std::string(row.Bytes(1)),
                     std::string(row.Bytes(2)), row.Number(3), row.Number(4), row.Number(5)});
    if (ChecksumOf(heads.back()) == row.Number(6)) return absl::OkStatus();
    return absl::DataLossError(
        absl::StrCat("the row of graph ", Quote(heads.back().name), " fails its checksum"));
  }));
  return heads;
}

}  // namespace

absl::StatusOr<std::vector<GraphHead>> SelectHeads(Database& database) {
  return QueryHeads(database, "SELECT * FROM graphs ORDER BY name", {});
}

absl::StatusOr<std::optional<GraphHead>> SelectHead(Database& database, const std::string& name) {
  PK_ASSIGN_OR_RETURN(std::vector<GraphHead> heads,
                      QueryHeads(database, "SELECT * FROM graphs WHERE name = ?", {name}));
  return heads.empty() ? std::nullopt : std::optional(std::move(heads.front()));
}

absl::Status PutHead(Database& database, const GraphHead& head) {
  return database.Run("REPLACE INTO graphs VALUES (?, ?, ?, ?, ?, ?, ?)",
                      {head.name, head.uid, head.snapshot, head.chunks, head.snapshot_sequence,
                       head.last_sequence, ChecksumOf(head)});
}

absl::Status DeleteHead(Database& database, const std::string& name) {
  return database.Run("DELETE FROM graphs WHERE name = ?", {name});
}

absl::Status InsertRecord(Database& database, const std::string& owner, uint64_t number,
                          std::string_view payload) {
  return database.Run("INSERT INTO records VALUES (?, ?, ?, ?)",
                      {owner, number, ChecksumOf(owner, number, payload), Database::Blob{payload}});
}

absl::Status SelectRecords(Database& database, const RecordRange& range, uint64_t after,
                           const char* noun, Journal::Sink sink) {
  uint64_t next = after + 1;
  const auto damage = [&](const char* what) {
    return absl::DataLossError(absl::StrCat(noun, " ", next, what));
  };
  PK_RETURN_IF_ERROR(
      database.Query("SELECT number, checksum, payload FROM records"
                     " WHERE owner = ? AND number > ? AND number <= ? ORDER BY number",
                     {range.owner, after, range.last}, [&](const Database::Row& row) {
                       if (row.Number(0) != next) return damage(" is missing");
                       const std::string_view payload = row.Bytes(2);
                       if (row.Number(1) != ChecksumOf(range.owner, next, payload)) {
                         return damage(" fails its checksum");
                       }
                       ++next;
                       return sink(payload);
                     }));
  return next > range.last ? absl::OkStatus() : damage(" is missing");
}

absl::StatusOr<bool> DeleteSomeRecords(Database& database, const RecordRange& range) {
  uint64_t rows = 0;
  uint64_t bytes = 0;
  uint64_t last = 0;
  // SQLite knows the length of a blob without reading it.
  PK_RETURN_IF_ERROR(
      database.Query("SELECT number, length(payload) FROM records"
                     " WHERE owner = ? AND number <= ? ORDER BY number LIMIT ?",
                     {range.owner, range.last, kRowsInADeletion}, [&](const Database::Row& row) {
                       if (bytes < kBytesInADeletion) last = row.Number(0);
                       bytes += row.Number(1);
                       ++rows;
                       return absl::OkStatus();
                     }));
  PK_RETURN_IF_ERROR(
      database.Run("DELETE FROM records WHERE owner = ? AND number <= ?", {range.owner, last}));
  return rows == kRowsInADeletion || bytes >= kBytesInADeletion;
}

absl::StatusOr<std::vector<RecordRange>> SelectUnusedRecords(Database& database) {
  PK_ASSIGN_OR_RETURN(const std::vector<GraphHead> heads, SelectHeads(database));
  absl::flat_hash_map<std::string, uint64_t> last_unused;
  for (const GraphHead& head : heads) {
    last_unused[head.snapshot] = 0;
    last_unused[head.uid] = head.snapshot_sequence;
  }
  std::vector<RecordRange> unused;
  PK_RETURN_IF_ERROR(database.Query(
      "SELECT owner, min(number) FROM records GROUP BY owner", {}, [&](const Database::Row& row) {
        RecordRange range{std::string(row.Bytes(0))};
        if (const auto used = last_unused.find(range.owner); used != last_unused.end()) {
          range.last = used->second;
        }
        if (row.Number(1) <= range.last) unused.push_back(std::move(range));
        return absl::OkStatus();
      }));
  return unused;
}

}  // namespace pathkeeper
