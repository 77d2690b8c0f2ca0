// Updates that are written to disk before they are acknowledged.

#include <filesystem>
#include <string>

#include "absl/strings/str_cat.h"

#include "pathkeeper/tests/bench/scratch_folder.h"
#include "pathkeeper/tests/bench/service/traffic.h"

namespace pathkeeper::bench {
namespace {

void RaceJournal(Race& race) {
  const GraphData data = NamedGraph("as1239");
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const ScratchFolder folder;
  const ServerProcess in_memory;
  const ServerProcess durable({"--data-dir", folder.path()});
  UploadAndTrack(in_memory, data);
  UploadAndTrack(durable, data);
  EnterStream(race, "memory", in_memory, updates, 10'000);
  EnterStream(race, "journal", durable, updates, 10'000);
  race.Run(7);
  CheckTrackedTree(durable);
}

double BytesIn(const std::string& folder) {
  double bytes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    std::error_code gone;
    const uintmax_t size = entry.file_size(gone);
    if (!gone) bytes += static_cast<double>(size);
  }
  return bytes;
}

// Streams as fast as the server takes it, and notes the most memory and disk of each minute.
void Soak(Race& race) {
  const GraphData data = NamedGraph("as1239");
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const ScratchFolder folder;
  const ServerProcess server({"--data-dir", folder.path()});
  UploadAndTrack(server, data);
  constexpr size_t kBatchesASample = 2'000;
  double changes = 0;
  for (int minute = 1; minute <= 10; ++minute) {
    double memory = 0;
    double disk = 0;
    for (const Stopwatch stopwatch; stopwatch.seconds() < 60;) {
      StreamBatches(server, updates, kBatchesASample);
      changes += kBatchesASample * kChangesInABatch;
      memory = std::max(memory, server.ResidentBytes());
      disk = std::max(disk, BytesIn(folder.path()));
    }
    race.Note(absl::StrCat("memory@", minute), memory);
    race.Note(absl::StrCat("disk@", minute), disk);
  }
  race.Note("changes", changes);
  CheckTrackedTree(server);
}

const bool kJournalRegistered = Register("journal/as1239", RaceJournal);
const bool kSoakRegistered = Register("soak/as1239", Soak);

}  // namespace
}  // namespace pathkeeper::bench
