#include "pathkeeper/core/formats/text/byte_stream.h"

#define ZLIB_CONST
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

constexpr size_t kChunkBytes = size_t{1} << 16;

absl::Status FileError(std::string_view action, int error) {
  const absl::StatusCode code = error == ENOENT   ? absl::StatusCode::kNotFound
                                : error == EACCES ? absl::StatusCode::kPermissionDenied
                                                  : absl::StatusCode::kFailedPrecondition;
  return {code, Cat("cannot ", action, ": ", std::generic_category().message(error))};
}

class FileStream final : public ByteStream {
 public:
  explicit FileStream(int descriptor) : descriptor_(descriptor) {}
  FileStream(const FileStream&) = delete;
  FileStream& operator=(const FileStream&) = delete;
  ~FileStream() override { close(descriptor_); }

  uint64_t ExpectedSize() const override {
    struct stat file = {};
    return fstat(descriptor_, &file) == 0 ? static_cast<uint64_t>(file.st_size) : 0;
  }

 private:
  absl::StatusOr<std::string_view> Produce() override {
    while (!ended_) {
      const ssize_t count = read(descriptor_, buffer_.data(), buffer_.size());
      if (count > 0) return std::string_view(buffer_.data(), static_cast<size_t>(count));
      if (count < 0 && errno != EINTR) return FileError("read", errno);
      ended_ = count == 0;
    }
    return std::string_view();
  }

  int descriptor_;
  bool ended_ = false;  // A terminal reports its end only once.
  std::string buffer_ = std::string(kChunkBytes, '\0');
};

class MemoryStream final : public ByteStream {
 public:
  explicit MemoryStream(std::string_view bytes) : rest_(bytes), size_(bytes.size()) {}

  uint64_t ExpectedSize() const override { return size_; }

 private:
  absl::StatusOr<std::string_view> Produce() override {
    const std::string_view chunk = rest_.substr(0, kChunkBytes);
    rest_.remove_prefix(chunk.size());
    return chunk;
  }

  std::string_view rest_;
  size_t size_;
};

class LimitedStream final : public ByteStream {
 public:
  LimitedStream(std::unique_ptr<ByteStream> input, uint64_t max_bytes, std::string_view what)
      : input_(std::move(input)), max_bytes_(max_bytes), what_(what) {}

  uint64_t ExpectedSize() const override { return std::min(input_->ExpectedSize(), max_bytes_); }

 private:
  absl::StatusOr<std::string_view> Produce() override {
    PK_ASSIGN_OR_RETURN(const std::string_view chunk, input_->Read());
    passed_ += chunk.size();
    if (passed_ > max_bytes_) return OverLimit(what_, max_bytes_, "bytes");
    return chunk;
  }

  std::unique_ptr<ByteStream> input_;
  uint64_t max_bytes_;
  std::string what_;
  uint64_t passed_ = 0;
};

absl::Status RefuseOtherArchives(std::string_view start) {
  if (start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0")) {
    return Invalid("this is a workbook or a zip archive; save the sheet as CSV, or unpack it");
  }
  const char* program = start.starts_with("BZh") && start.find("1AY&SY") == 4 ? "bzip2"
                        : start.starts_with("\3757zXZ")                       ? "xz"
                        : start.starts_with("\x28\xB5\x2F\xFD")               ? "zstd"
                                                                              : nullptr;
  if (program == nullptr) return absl::OkStatus();
  return Invalid("of compressed files only gzip is read; pipe this one through '", program,
                 " -dc'");
}

class InflatingStream final : public ByteStream {
 public:
  explicit InflatingStream(std::unique_ptr<ByteStream> input) : input_(std::move(input)) {}
  InflatingStream(const InflatingStream&) = delete;
  InflatingStream& operator=(const InflatingStream&) = delete;
  ~InflatingStream() override { inflateEnd(&zlib_); }

  uint64_t ExpectedSize() const override {
    constexpr uint64_t kUsualRatio = 6;
    return input_->ExpectedSize() * (state_ == State::kPlain ? 1 : kUsualRatio);
  }

 private:
  enum class State { kUnknown, kPlain, kInMember, kBetweenMembers };

  absl::StatusOr<std::string_view> Produce() override {
    if (state_ == State::kUnknown) PK_RETURN_IF_ERROR(Start());
    if (state_ == State::kPlain) return input_->Read();
    while (true) {
      // Output may be waiting inside zlib if the last call filled the buffer.
      if (zlib_.avail_in == 0 && (zlib_.avail_out != 0 || state_ == State::kBetweenMembers)) {
        PK_ASSIGN_OR_RETURN(const std::string_view chunk, input_->Read());
        if (chunk.empty() && state_ == State::kBetweenMembers) return chunk;
        if (chunk.empty()) return Invalid("the gzip data stops early; the file is truncated");
        zlib_.next_in = reinterpret_cast<const Bytef*>(chunk.data());
        zlib_.avail_in = static_cast<uInt>(chunk.size());
      }
      PK_ASSIGN_OR_RETURN(const std::string_view output, Inflate());
      if (!output.empty()) return output;
    }
  }

  absl::Status Start() {
    PK_ASSIGN_OR_RETURN(const std::string_view start, input_->Peek(2));
    state_ = State::kPlain;
    if (!start.starts_with("\x1F\x8B")) return RefuseOtherArchives(start.substr(0, 10));
    constexpr int kGzipWindow = MAX_WBITS + 16;
    if (inflateInit2(&zlib_, kGzipWindow) != Z_OK) return absl::InternalError("zlib cannot start");
    buffer_.resize(kChunkBytes);
    state_ = State::kBetweenMembers;
    return absl::OkStatus();
  }

  absl::StatusOr<std::string_view> Inflate() {
    if (state_ == State::kBetweenMembers) inflateReset(&zlib_);
    zlib_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
    zlib_.avail_out = kChunkBytes;
    const int result = inflate(&zlib_, Z_SYNC_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
      return Invalid("the gzip data is damaged (", zError(result), "); fetch the file again");
    }
    state_ = result == Z_STREAM_END ? State::kBetweenMembers : State::kInMember;
    return std::string_view(buffer_.data(), kChunkBytes - zlib_.avail_out);
  }

  std::unique_ptr<ByteStream> input_;
  State state_ = State::kUnknown;
  z_stream zlib_{};
  std::string buffer_;
};

}  // namespace

absl::StatusOr<std::string_view> ByteStream::Read() {
  if (peeked_.empty()) return Produce();
  return std::exchange(peeked_, {});
}

absl::StatusOr<std::string_view> ByteStream::Peek(size_t count) {
  while (peeked_.size() < count) {
    std::string earlier(peeked_);
    PK_ASSIGN_OR_RETURN(const std::string_view more, Produce());
    joined_ = std::move(earlier.append(more));
    peeked_ = joined_;
    if (more.empty()) break;
  }
  return peeked_;
}

absl::StatusOr<std::string> ByteStream::ReadAll() {
  std::string all;
  while (true) {
    const absl::StatusOr<std::string_view> chunk = Read();
    if (absl::IsInvalidArgument(chunk.status()) && !all.empty()) {
      return AtLine(1 + static_cast<size_t>(std::count(all.begin(), all.end(), '\n')),
                    chunk.status());
    }
    PK_RETURN_IF_ERROR(chunk.status());
    if (chunk->empty()) return all;
    if (all.empty()) all.reserve(ExpectedSize());
    all += *chunk;
  }
}

absl::StatusOr<std::unique_ptr<ByteStream>> OpenFile(const std::string& path) {
  const int descriptor = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return FileError("open", errno);
  return std::make_unique<FileStream>(descriptor);
}

std::unique_ptr<ByteStream> OpenBytes(std::string_view bytes) {
  return std::make_unique<MemoryStream>(bytes);
}

std::unique_ptr<ByteStream> Limited(std::unique_ptr<ByteStream> input, uint64_t max_bytes,
                                    std::string_view what) {
  return std::make_unique<LimitedStream>(std::move(input), max_bytes, what);
}

std::unique_ptr<ByteStream> Decompressed(std::unique_ptr<ByteStream> input) {
  return std::make_unique<InflatingStream>(std::move(input));
}

}  // namespace pathkeeper::formats
