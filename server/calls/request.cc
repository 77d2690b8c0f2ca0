#include "pathkeeper/server/calls/request.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

namespace pathkeeper {
namespace {

// Gives the parser a piece at a time, for as long as there is memory for what it has made so far.
class MeteredInput final : public google::protobuf::io::CopyingInputStream {
 public:
  MeteredInput(absl::Cord encoded, const google::protobuf::Arena& arena, Allowance& allowance)
      : rest_(std::move(encoded)), arena_(arena), allowance_(allowance) {}
  ~MeteredInput() override { allowance_.Give(taken_); }

  int Read(void* buffer, int size) override {
    if (rest_.empty()) return 0;
    const absl::string_view piece = rest_.chunk_begin()->substr(0, static_cast<size_t>(size));
    // The characters of long strings are outside the arena.
    const size_t bytes = arena_.SpaceAllocated() + (read_ += piece.size()) - taken_;
    status_ = allowance_.Take(bytes, taken_);
    if (!status_.ok()) return -1;
    taken_ += bytes;
    std::memcpy(buffer, piece.data(), piece.size());
    rest_.RemovePrefix(piece.size());
    return static_cast<int>(piece.size());
  }

  const absl::Status& status() const { return status_; }

 private:
  absl::Cord rest_;
  const google::protobuf::Arena& arena_;
  Allowance& allowance_;
  size_t read_ = 0;
  size_t taken_ = 0;
  absl::Status status_;
};

}  // namespace

absl::Status Request::Decode(absl::Cord encoded, const google::protobuf::Message& prototype,
                             Allowance& allowance) {
  google::protobuf::ArenaOptions options;
  options.max_block_size = kSmallRequestBytes;
  arena_ = std::make_unique<google::protobuf::Arena>(options);
  message_ = prototype.New(arena_.get());
  encoded_bytes_ = encoded.size();

  bool parsed = false;
  if (encoded.size() <= kSmallRequestBytes) {
    const absl::string_view bytes = encoded.Flatten();
    parsed = message_->ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
  } else {
    MeteredInput input(std::move(encoded), *arena_, allowance);
    google::protobuf::io::CopyingInputStreamAdaptor stream(&input, kSmallRequestBytes);
    parsed = message_->ParseFromZeroCopyStream(&stream);
    if (!input.status().ok()) {
      Clear();
      return input.status();
    }
  }
  if (parsed) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the request cannot be decoded: it is not Protobuf, or has text that is not UTF-8");
}

std::string PeekGraphName(const absl::Cord& encoded) {
  constexpr char kTagOfFirstField = 1 << 3 | 2;
  if (encoded.size() < 2 || encoded[0] != kTagOfFirstField) return "";
  return std::string(encoded.Subcord(2, static_cast<uint8_t>(encoded[1])));
}

}  // namespace pathkeeper
