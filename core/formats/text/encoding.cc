#include "pathkeeper/core/formats/text/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

using Converter = std::unique_ptr<void, decltype([](iconv_t handle) { iconv_close(handle); })>;

absl::StatusOr<Converter> OpenConverter(const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(handle) == -1) {
    return Invalid("unknown encoding ", Quote(encoding),
                   "; --encoding takes a name from 'iconv -l'");
  }
  return Converter(handle);
}

// The encoding that a byte-order mark, or the zeros in a first ASCII character, give away.
absl::StatusOr<std::string_view> MarkedEncoding(ByteStream& input) {
  using std::string_view_literals::operator""sv;
  PK_ASSIGN_OR_RETURN(std::string_view start, input.Peek(2));
  if (start.size() < 2) return ""sv;
  if (start[0] > 0 && start[0] < 0x7F && start[1] != 0) return ""sv;
  PK_ASSIGN_OR_RETURN(start, input.Peek(4));
  if (start.starts_with(kByteOrderMark)) return "UTF-8"sv;
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE"sv;
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE"sv;
  if (start.starts_with("\xFF\xFE") || (start[0] != 0 && start[1] == 0)) return "UTF-16LE"sv;
  if (start.starts_with("\xFE\xFF") || (start[0] == 0 && start[1] != 0)) return "UTF-16BE"sv;
  return ""sv;
}

class DecodingStream final : public ByteStream {
 public:
  DecodingStream(std::unique_ptr<ByteStream> input, std::string encoding)
      : input_(std::move(input)), encoding_(std::move(encoding)) {}

  uint64_t ExpectedSize() const override { return input_->ExpectedSize(); }

 private:
  absl::StatusOr<std::string_view> Produce() override {
    if (!std::exchange(started_, true)) {
      PK_ASSIGN_OR_RETURN(const std::string_view marked, MarkedEncoding(*input_));
      if (!marked.empty()) encoding_ = marked;
      if (!encoding_.empty()) {
        PK_ASSIGN_OR_RETURN(converter_, OpenConverter(encoding_));
      }
    }
    if (converter_ == nullptr) return input_->Read();
    while (true) {
      PK_ASSIGN_OR_RETURN(const std::string_view output, Convert());
      if (!output.empty()) return output;
      PK_ASSIGN_OR_RETURN(const std::string_view chunk, input_->Read());
      if (chunk.empty() && waiting_.empty()) return chunk;
      if (chunk.empty()) return Invalid("the file is truncated inside a character");
      waiting_ += chunk;
    }
  }

  // What comes before a bad byte is returned first, and the error on the next call.
  absl::StatusOr<std::string_view> Convert() {
    output_.resize(4 * waiting_.size() + 16);
    char* in = waiting_.data();
    char* out = output_.data();
    size_t in_left = waiting_.size();
    size_t out_left = output_.size();
    const bool stuck = iconv(converter_.get(), &in, &in_left, &out, &out_left) == SIZE_MAX &&
                       errno == EILSEQ && out == output_.data();
    if (stuck) {
      return Invalid("the text is not valid ", Printable(encoding_),
                     "; repair it, or name its encoding with --encoding");
    }
    waiting_.erase(0, waiting_.size() - in_left);
    return std::string_view(output_.data(), output_.size() - out_left);
  }

  std::unique_ptr<ByteStream> input_;
  std::string encoding_;
  bool started_ = false;
  Converter converter_;
  std::string waiting_;
  std::string output_;
};

bool IsHighByte(char c) { return (c & 0x80) != 0; }

bool IsAscii(std::string_view text) {
  char all = 0;
  for (const char c : text) all = static_cast<char>(all | c);
  return !IsHighByte(all);
}

std::string DeclaredEncoding(std::string_view text) {
  if (!text.starts_with("<?xml")) return "";
  text = text.substr(0, text.find("?>"));
  const size_t open = text.find_first_of("\"'", text.find("encoding"));
  if (open == std::string_view::npos) return "";
  return std::string(text.substr(open + 1, text.find(text[open], open + 1) - open - 1));
}

// What the runs of bytes above ASCII say about text that is not UTF-8.
struct Runs {
  size_t first_bad = std::string_view::npos;  // Where the first that is not UTF-8 starts.
  bool some_utf8 = false;
  size_t bytes = 0;
  size_t bytes_in_long_runs = 0;  // Western words seldom have three accents in a row.
};

Runs SurveyRuns(std::string_view text) {
  Runs runs;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    for (end = begin; end < text.size() && IsHighByte(text[end]);) ++end;
    if (end == begin) continue;
    if (IsUtf8(text.substr(begin, end - begin))) {
      runs.some_utf8 = true;
    } else {
      runs.first_bad = std::min(runs.first_bad, begin);
    }
    runs.bytes += end - begin;
    if (end - begin >= 3) runs.bytes_in_long_runs += end - begin;
  }
  return runs;
}

absl::StatusOr<std::string> ConvertText(std::string_view text, const std::string& encoding) {
  return DecodingStream(OpenBytes(text), encoding).ReadAll();
}

absl::StatusOr<std::string> ConvertLegacyText(std::string& text, size_t first_line) {
  if (const std::string declared = DeclaredEncoding(text); !declared.empty()) {
    absl::StatusOr<std::string> converted = ConvertText(text, declared);
    if (!converted.ok()) return AtLine(first_line, converted.status());
    text = *std::move(converted);
    return "";
  }
  const Runs runs = SurveyRuns(text);
  const size_t line = first_line - 1 + LineCounter(text).LineAt(runs.first_bad);
  const size_t begin = text.find_last_of("\n\r\t ,;|\"<>", runs.first_bad) + 1;
  const size_t end = text.find_first_of("\n\r\t ,;|\"<>", runs.first_bad);
  const std::string word = text.substr(begin, end - begin);
  if (!runs.some_utf8 && 2 * runs.bytes_in_long_runs < runs.bytes) {
    absl::StatusOr<std::string> converted = ConvertText(text, "WINDOWS-1252");
    if (converted.ok()) {
      text = *std::move(converted);
      return Cat("line ", line, " is not UTF-8, so the text is read as Windows-1252, giving ",
                 Quote(ConvertText(word, "WINDOWS-1252").value_or(word)),
                 "; --encoding names another encoding");
    }
  }
  return Malformed(
      line, Quote(word), " is not UTF-8",
      runs.some_utf8 ? ", though other text is" : " and does not look like Windows-1252",
      "; repair it, or name the file's encoding with --encoding");
}

}  // namespace

absl::StatusOr<std::unique_ptr<ByteStream>> Decoded(std::unique_ptr<ByteStream> input,
                                                    const std::string& encoding) {
  if (!encoding.empty()) PK_RETURN_IF_ERROR(OpenConverter(encoding).status());
  return std::make_unique<DecodingStream>(std::move(input), encoding);
}

absl::StatusOr<std::string> EnsureUtf8(std::string& text, size_t first_line) {
  if (const size_t zero = text.find('\0'); zero != std::string::npos) {
    return Malformed(first_line - 1 + LineCounter(text).LineAt(zero),
                     "a zero byte: the file is binary or damaged, or needs --encoding");
  }
  if (IsAscii(text)) return "";
  if (!IsUtf8(text)) return ConvertLegacyText(text, first_line);
  while (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return "";
}

void AppendUtf8(char32_t code_point, std::string& text) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  const int tail = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> tail) | (code_point >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) {
    text += static_cast<char>(0x80 | ((code_point >> (6 * i)) & 0x3F));
  }
}

char32_t TakeCodePoint(std::string_view& text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const int ones = std::countl_one(lead);
  const size_t length = std::clamp<size_t>(static_cast<size_t>(ones), 1, text.size());
  char32_t code_point = lead & (0x7FU >> ones);
  for (size_t i = 1; i < length; ++i) {
    code_point = (code_point << 6) | (static_cast<uint8_t>(text[i]) & 0x3FU);
  }
  text.remove_prefix(length);
  return code_point;
}

}  // namespace pathkeeper::formats
