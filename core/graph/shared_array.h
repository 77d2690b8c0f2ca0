#ifndef PATHKEEPER_CORE_GRAPH_SHARED_ARRAY_H_
#define PATHKEEPER_CORE_GRAPH_SHARED_ARRAY_H_

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/memory_source.h"

namespace pathkeeper {

// A flat array that is copied in O(1) and written in O(1): the stuff snapshots are made of.
//
// Copies share one buffer, and a copy never sees a later write to the original. An array about to
// write to a shared buffer moves to another. It keeps the buffers it left, each with a list of what
// it has written since, and returns to one that its readers have let go by copying only those
// items. So a writer that publishes a copy after each change alternates between two buffers, and
// copies the whole only when all that it has are being read.
//
// Different SharedArray objects may be used from different threads, whatever they share.
template <typename T>
class SharedArray {
 public:
  SharedArray() = default;
  SharedArray(size_t size, const T& value) : SharedArray(LargeVector<T>(size, value)) {}
  explicit SharedArray(LargeVector<T> items) : buffer_(std::move(items)) { Refresh(); }

  SharedArray(const SharedArray& other)
      : data_(other.data_), size_(other.size_), buffer_(other.buffer_) {}
  SharedArray(SharedArray&& other) noexcept { Swap(other); }
  // Going back to a recent copy of itself keeps a spare buffer, so undoing writes is as cheap as
  // making them.
  SharedArray& operator=(SharedArray other) noexcept {
    if (data_ != nullptr && data_ == other.data_) return *this;
    if (!GoBackTo(other)) Swap(other);
    return *this;
  }
  ~SharedArray() = default;

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T* data() const { return data_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  const T& operator[](size_t index) const { return data_[index]; }

  // The references and spans below are valid until the array is next copied or resized.

  T& Mutable(size_t index) { return Mutable(index, 1).front(); }

  std::span<T> Mutable(size_t first, size_t count) {
    Own();
    if (!spares_.empty()) Record(first, count);
    return {data_ + first, count};
  }

  std::span<T> MutableAll() { return Mutable(0, size_); }

  // For inner loops: write through the result, then name what was written in ReportWrites.
  std::span<T> MutableUnreported() {
    Own();
    return {data_, size_};
  }

  template <typename Items, typename IndexOf = std::identity>
  void ReportWrites(const Items& items, IndexOf index_of = {}) {
    for (auto item = items.begin(); item != items.end() && !spares_.empty(); ++item) {
      Record(std::invoke(index_of, *item), 1);
    }
  }

  // Appends copies of `value` until there are at least `size` items.
  void Grow(size_t size, const T& value = T()) {
    if (size <= size_) return;
    Own();
    MakeRoom(buffer_.items(), size);
    buffer_.items().resize(size, value);
    Refresh();
  }

  // Takes the memory for `capacity` items now, so that growing to `size` allocates nothing unless
  // the array is copied first. Does nothing if it has room for `size`.
  void Reserve(size_t size, size_t capacity) {
    if (buffer_.exclusive() && size <= buffer_.items().capacity()) return;
    MoveToBufferOf(capacity);
  }
  void ShrinkToFit() {
    if (buffer_.exclusive() && size_ < buffer_.items().capacity()) MoveToBufferOf(size_);
  }

  // Frees the buffers that are kept only to make later writes quick.
  void DropSpares() { spares_.clear(); }

  // What the next write allocates if the array has been copied, and older copies are gone.
  size_t BytesToWrite() const { return spares_.empty() ? WithSlack(size_) * sizeof(T) : 0; }

  // The bytes of the buffers that this array keeps alive.
  size_t MemoryUsage() const { return (1 + spares_.size()) * size_ * sizeof(T); }

 private:
  // A counted reference. Unlike shared_ptr::use_count, `exclusive` orders the last reader's reads
  // before the writes that follow it.
  class Buffer {
   public:
    Buffer() = default;
    explicit Buffer(LargeVector<T> items) : block_(new Block{std::move(items)}) {}
    Buffer(const Buffer& other) : block_(other.block_) {
      if (block_ != nullptr) block_->references.fetch_add(1, std::memory_order_relaxed);
    }
    Buffer(Buffer&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
    Buffer& operator=(Buffer other) noexcept {
      std::swap(block_, other.block_);
      return *this;
    }
    ~Buffer() {
      if (block_ != nullptr && block_->references.fetch_sub(1, std::memory_order_acq_rel) == 1) {
        delete block_;  // NOLINT(clang-analyzer-cplusplus.NewDelete): it cannot follow the count.
      }
    }

    bool exclusive() const {
      return block_ != nullptr && block_->references.load(std::memory_order_acquire) == 1;
    }
    LargeVector<T>& items() { return block_->items; }

   private:
    struct Block {
      LargeVector<T> items;
      std::atomic<uint32_t> references = 1;
    };
    Block* block_ = nullptr;
  };

  struct Run {
    size_t first;
    size_t count;
  };

  struct Spare {
    Buffer buffer;
    std::vector<Run> missed;  // What was written since the array left this buffer.
    size_t missed_items = 0;
  };

  static constexpr size_t kMaxSpares = 3;

  static size_t WithSlack(size_t size) { return size + size / 16; }

  // A vector would double, and all of a large one's capacity counts against the memory limit.
  static void MakeRoom(LargeVector<T>& items, size_t size) {
    if (size > items.capacity()) items.reserve(std::max(size, items.size() + items.size() / 4));
  }

  LargeVector<T> Copy(size_t capacity) const {
    LargeVector<T> copy;
    copy.reserve(std::max(capacity, size_));
    copy.assign(begin(), end());
    return copy;
  }

  void MoveToBufferOf(size_t capacity) {
    spares_.clear();
    buffer_ = Buffer(Copy(capacity));
    Refresh();
  }

  // The newest spare differs from the buffer in just what it has missed, and so the other way too.
  bool GoBackTo(const SharedArray& earlier) noexcept {
    if (spares_.empty() || !buffer_.exclusive() ||
        spares_.back().buffer.items().data() != earlier.data_) {
      return false;
    }
    spares_.erase(spares_.begin(), spares_.end() - 1);
    Spare& spare = spares_.back();
    buffer_.items().erase(buffer_.items().begin() + static_cast<ptrdiff_t>(earlier.size_),
                          buffer_.items().end());
    for (Run& run : spare.missed) {
      run.count = std::min(run.count, earlier.size_ - std::min(earlier.size_, run.first));
    }
    std::swap(buffer_, spare.buffer);
    Refresh();
    return true;
  }

  void Own() {
    if (!buffer_.exclusive()) MoveToFreeBuffer();
  }

  [[gnu::noinline]] void MoveToFreeBuffer() {
    // The newest spare is last, and has missed least.
    auto spare = std::find_if(spares_.rbegin(), spares_.rend(),
                              [](const Spare& s) { return s.buffer.exclusive(); });
    if (spare != spares_.rend()) {
      CatchUp(*spare);
      std::swap(buffer_, spare->buffer);
      std::rotate(spares_.rbegin(), spare, std::next(spare));
    } else {
      // Readers hold all the spares. Once let go here, those are freed when their readers end.
      if (IsMemoryShort()) spares_.clear();
      LargeVector<T> copy = Copy(WithSlack(size_));
      if (spares_.size() == kMaxSpares) spares_.erase(spares_.begin());
      if (size_ > 0) spares_.push_back({.buffer = std::move(buffer_)});
      buffer_ = Buffer(std::move(copy));
    }
    Refresh();
  }

  void CatchUp(Spare& spare) const {
    LargeVector<T>& items = spare.buffer.items();
    MakeRoom(items, size_);
    items.insert(items.end(), begin() + items.size(), end());
    for (const Run run : spare.missed) {
      for (size_t i = run.first; i < run.first + run.count; ++i) items[i] = data_[i];
    }
    spare.missed.clear();
    spare.missed_items = 0;
  }

  void Record(size_t first, size_t count) {
    for (Spare& spare : spares_) {
      spare.missed.push_back({first, count});
      spare.missed_items += count;
    }
    // A buffer this far behind is no quicker to mend than to copy afresh.
    while (!spares_.empty() && spares_.front().missed_items > size_ / 8) {
      spares_.erase(spares_.begin());
    }
  }

  void Refresh() {
    data_ = buffer_.items().data();
    size_ = buffer_.items().size();
  }

  void Swap(SharedArray& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(buffer_, other.buffer_);
    spares_.swap(other.spares_);
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  Buffer buffer_;
  std::vector<Spare> spares_;  // Oldest first. Copies do not inherit them.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_SHARED_ARRAY_H_
