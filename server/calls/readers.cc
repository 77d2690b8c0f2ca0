#include "pathkeeper/server/calls/readers.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace pathkeeper {
namespace {

// A search that is younger than this is waited for rather than ended. It is also how long one that
// was ended gets to notice.
constexpr std::chrono::milliseconds kShortSearch{250};

}  // namespace

void Readers::Add(const std::shared_ptr<Reader>& reader) {
  const std::scoped_lock lock(mutex_);
  readers_.emplace(reader.get(), reader);
}

void Readers::Remove(const Reader& reader) {
  const std::scoped_lock lock(mutex_);
  readers_.erase(&reader);
}

void Readers::NoteProgress() {
  const std::scoped_lock lock(mutex_);
  progress_.notify_all();
}

bool Readers::Reclaim(size_t shortage, absl::FunctionRef<bool()> fits, const Reader* except) {
  std::vector<std::pair<Holding, std::shared_ptr<Reader>>> holders;
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [address, reader] : readers_) {
      if (address != except) holders.emplace_back(Holding{}, reader.lock());
    }
  }
  size_t held = 0;
  for (auto& [holding, reader] : holders) {
    if (reader) holding = reader->holding().value_or(Holding{});
    held += holding.bytes;
  }
  if (held < shortage) return false;
  std::erase_if(holders, [](const auto& holder) { return holder.first.bytes == 0; });
  std::sort(holders.begin(), holders.end(),
            [](const auto& a, const auto& b) { return a.first.since < b.first.since; });

  size_t freed = 0;
  for (auto& [holding, reader] : holders) {
    AwaitEndOfSearch(*reader, holding.since + kShortSearch);
    if (reader->holding()) {
      reader->Evict();
      AwaitEndOfSearch(*reader, Clock::now() + kShortSearch);
    }
    reader.reset();
    freed += holding.bytes;
    // Measuring means trimming the heap, which is too slow to do for each of many small readers.
    if (freed < shortage / 4) continue;
    freed = 0;
    if (fits()) return true;
  }
  return fits();
}

void Readers::AwaitEndOfSearch(const Reader& reader, Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  progress_.wait_until(lock, deadline, [&] { return !reader.searching(); });
}

}  // namespace pathkeeper
