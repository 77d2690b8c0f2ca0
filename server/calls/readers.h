#ifndef PATHKEEPER_SERVER_CALLS_READERS_H_
#define PATHKEEPER_SERVER_CALLS_READERS_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"

namespace pathkeeper {

// The calls that hold on to memory while they compute or are read, such as an old revision of a
// graph. They are ended when that memory is needed. Thread-safe.
class Readers {
 public:
  using Clock = std::chrono::steady_clock;

  // What ending a reader would free.
  struct Holding {
    size_t bytes;             // At most.
    Clock::time_point since;  // When it began, or last made progress.
  };

  // Its methods may be called from any thread, and must not block.
  class Reader {
   public:
    // Nothing if it is not to be ended.
    virtual std::optional<Holding> holding() const = 0;
    // Whether it lets go only once its search has noticed that it was ended.
    virtual bool searching() const = 0;
    virtual void Evict() = 0;

   protected:
    ~Reader() = default;
  };

  void Add(const std::shared_ptr<Reader>& reader);
  void Remove(const Reader& reader);
  // Call when a reader stops searching.
  void NoteProgress();

  // Ends readers, those that have held on longest first, until `fits`. Ends none if all of them
  // could not free `shortage` bytes, and never `except`. Returns whether it came to fit.
  bool Reclaim(size_t shortage, absl::FunctionRef<bool()> fits, const Reader* except);

 private:
  void AwaitEndOfSearch(const Reader& reader, Clock::time_point deadline);

  std::mutex mutex_;
  std::condition_variable progress_;
  absl::flat_hash_map<const Reader*, std::weak_ptr<Reader>> readers_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_READERS_H_
