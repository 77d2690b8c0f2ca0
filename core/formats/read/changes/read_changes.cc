#include "pathkeeper/core/formats/read/changes/read_changes.h"

#include <deque>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/changes/change_forms.h"
#include "pathkeeper/core/formats/read/field_values.h"
#include "pathkeeper/core/formats/read/table/table_layout.h"
#include "pathkeeper/core/formats/text/byte_stream.h"
#include "pathkeeper/core/formats/text/encoding.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"

namespace pathkeeper {
namespace formats {

static bool StartsJson(std::string_view line) {
  return line.starts_with('{') || line.starts_with('[');
}

// Even if the rest of it is mistyped, or could be values, as in "node,label".
static bool StartsLikeHeader(std::span<const std::string_view> cells) {
  if (cells.size() < 2) return false;
  const bool names_item = IsOneOf(Fold(cells[0]), {"link", "node"}) ||
                          (IsOneOf(Fold(cells[0]), {"source", "from", "src"}) &&
                           IsOneOf(Fold(cells[1]), {"target", "to", "dst"}));
  return names_item && std::none_of(cells.begin(), cells.end(), [](std::string_view cell) {
           return NumberReader::IsNumber(WithoutUnit(cell)) || ParseTruth(cell).has_value();
         });
}

// Follows the brackets of JSON from line to line. A value printed over several lines must be read
// as one: line by line, the last change of an array would be applied without the others.
class OpenBrackets {
 public:
  void Pass(std::string_view line) {
    bool in_string = false;
    for (size_t i = 0; i < line.size(); ++i) {
      const char c = line[i];
      if (in_string) {
        if (c == '\\') ++i;
        in_string = c != '"';
        continue;
      }
      const char next = i + 1 < line.size() ? line[i + 1] : '\0';
      if (in_comment_ ? c == '*' && next == '/' : c == '/' && next == '*') {
        in_comment_ = !in_comment_;
        ++i;
        continue;
      }
      if (in_comment_) continue;
      if (c == '/' && next == '/') break;
      in_string = c == '"';
      if (c == '{' || c == '[') open_ += c;
      if ((c == '}' || c == ']') && !open_.empty()) open_.pop_back();
      if (!IsSpace(c)) last_ = c;
    }
  }

  bool any() const { return !open_.empty(); }
  bool in_comment() const { return in_comment_; }
  bool only_comments() const { return last_ == 0 && !in_comment_; }

  // Whether a first line ends as no printer would end it, so that it must have been cut short.
  bool LooksCut() const { return last_ != '{' && last_ != '[' && last_ != ','; }

  // Whether `line` starts a new change where the open one needs a key.
  bool IsInterruptedBy(std::string_view line) const {
    return !in_comment_ && open_ == "{" && last_ != ':' && StartsJson(line);
  }

 private:
  std::string open_;
  char last_ = 0;
  bool in_comment_ = false;
};

class ChangeParser {
 public:
  ChangeParser(std::unique_ptr<ByteStream> stream, const ReadOptions& options, TableOptions table)
      : stream_(std::move(stream)),
        limits_(options.limits),
        lines_(*stream_, limits_.max_batch_bytes),
        table_(std::move(table)),
        skip_header_(options.header == true),
        csv_only_(options.format == "csv"),
        json_(options.format == "json") {}

  std::optional<ChangeLine> Next() {
    while (ready_.empty() && !ended_) {
      if (!lines_.Next()) {
        End();
        continue;
      }
      bad_text_ = absl::OkStatus();
      Decode();
      if (!IsIdleRow(text_)) {
        ReadLine();
      } else if (columns_) {
        AddNotice(splitter_.DoubtAboutComment(lines_.number(), text_, columns_->size()));
      }
    }
    if (ready_.empty()) return std::nullopt;
    ChangeLine next = std::move(ready_.front());
    ready_.pop_front();
    return next;
  }

  const std::string& notice() const { return notice_; }

 private:
  // Text that cannot be decoded is still followed to the end of its batch, which then fails whole.
  void Decode() {
    text_ = lines_.line();
    const absl::StatusOr<std::string> notice = EnsureUtf8(text_, lines_.number());
    bad_text_.Update(notice.status());
    if (notice.ok() && !notice->empty() && !std::exchange(encoding_noticed_, true))
      AddNotice(*notice);
  }

  void AddNotice(std::string_view notice) {
    constexpr size_t kEnoughNotices = 1000;  // Bytes.
    if (notice.empty() || notice_.size() > kEnoughNotices) return;
    notice_ += Cat(notice_.empty() ? "" : "; ", notice);
  }

  void Emit(size_t line, absl::StatusOr<Batch> batch) {
    if (!batch.ok()) batch = AtLine(line, batch.status());
    ready_.push_back({line, std::move(batch), std::exchange(notice_, {})});
  }

  void End() {
    ended_ = true;
    if (!titles_.empty()) RefuseTitles();
    if (!lines_.status().ok()) ready_.push_back({lines_.number(), lines_.status()});
  }

  void RefuseTitles() {
    Emit(titles_[0].first,
         Invalid(Quote(titles_[0].second), " is neither JSON nor a CSV header such as 'link,cost' ",
                 "or 'source,target,up'; for rows without a header use --columns"));
    titles_.clear();
    ended_ = true;
  }

  void ReadLine() {
    const std::string_view start = Trim(text_);
    if (!json_ && !columns_ && !csv_only_ && (StartsJson(start) || start.starts_with("/*"))) {
      json_ = true;
      for (const auto& [line, text] : std::exchange(titles_, {})) {
        Emit(line, Invalid(Quote(text), " is not JSON"));
      }
    }
    if (json_) {
      ReadJsonValue();
    } else if (!columns_ && !bad_text_.ok()) {
      ready_.push_back({lines_.number(), bad_text_});
      ended_ = true;
    } else if (columns_ || FindColumns()) {
      ReadRow();
    }
  }

  void ReadRow() {
    const size_t line = lines_.number();
    const RowSplitter::Result result =
        splitter_.Split(text_, [&]() -> std::optional<std::string_view> {
          if (!lines_.Next()) return std::nullopt;
          Decode();
          return text_;
        });
    if (!bad_text_.ok()) return ready_.push_back({line, bad_text_});
    absl::Status fits = splitter_.Check(result, columns_->size());
    if (!fits.ok() && lines_.number() > line) {
      fits = Invalid(MessageOf(fits), "; nothing as far as line ", lines_.number(), " is read");
    }
    absl::StatusOr<Batch> batch = fits.ok() ? columns_->Read(splitter_.cells()) : fits;
    // The rows below a second header are its own, unless --columns overrules every header.
    if (result == RowSplitter::Result::kOk &&
        (StartsLikeHeader(splitter_.cells_to_last_filled()) ||
         (!batch.ok() && ChangeColumns::IsHeader(splitter_.cells())))) {
      AddNotice(Cat("line ", line, " is read as another header"));
      if (table_.columns.empty()) UseColumns(splitter_.delimiter());
      return;
    }
    if (columns_->reads_last()) AddNotice(splitter_.Doubt(line));
    AddNotice(columns_->TakeNotice());
    Emit(line, std::move(batch));
  }

  void ReadJsonValue() {
    const size_t line = lines_.number();
    std::string json(Trim(text_));
    OpenBrackets brackets;
    brackets.Pass(json);
    const bool continues = brackets.in_comment() || (StartsJson(json) && !brackets.LooksCut());
    while (continues && (brackets.any() || brackets.in_comment()) && lines_.Next()) {
      if (brackets.IsInterruptedBy(Trim(lines_.line()))) {
        lines_.Repeat();
        break;
      }
      Decode();
      brackets.Pass(text_);
      json.append("\n").append(text_);
      if (json.size() > limits_.max_batch_bytes) {
        Emit(line, OverLimit("the batch", limits_.max_batch_bytes, "bytes"));
        ended_ = true;
        return;
      }
    }
    if (brackets.only_comments() && json.starts_with("/*")) return;
    const absl::StatusOr<Element> value =
        bad_text_.ok() ? ParseJson(json, {.max_depth = limits_.max_depth, .first_line = line})
                       : bad_text_;
    if (value.ok()) {
      Emit(line, BatchFromJson(*value));
    } else {
      ready_.push_back({line, value.status()});
    }
  }

  // Takes the line as a title or a header. Returns true if it is instead the first row of changes.
  bool FindColumns() {
    if (table_.TakeSeparatorLine(text_)) return false;
    for (const bool header : {true, false}) {
      for (const char delimiter : table_.delimiters) {
        splitter_ = RowSplitter(delimiter);
        if (splitter_.Split(text_) != RowSplitter::Result::kOk) continue;
        const bool found =
            header ? ChangeColumns::IsHeader(splitter_.cells()) && !IsProse(delimiter)
                   : !table_.columns.empty() &&
                         splitter_.Check(RowSplitter::Result::kOk, table_.columns.size()).ok();
        if (found) return UseColumns(delimiter) && !header && !skip_header_;
      }
    }
    titles_.emplace_back(lines_.number(), text_);
    if (titles_.size() > kMaxTitleRows) RefuseTitles();
    return false;
  }

  // As in "Changes from Monday to Friday".
  bool IsProse(char delimiter) const {
    return delimiter == ' ' && !ChangeColumns::Create(splitter_.cells(), {}).ok();
  }

  bool UseColumns(char delimiter) {
    const std::vector<std::string_view> given(table_.columns.begin(), table_.columns.end());
    absl::StatusOr<ChangeColumns> columns =
        ChangeColumns::Create(given.empty() ? splitter_.cells_to_last_filled() : given,
                              table_.MakeNumberReader(delimiter));
    if (!titles_.empty()) {
      AddNotice(Cat("skipped ", Count(titles_.size(), "line"),
                    " above the table as a title: ", Quote(titles_[0].second)));
      titles_.clear();
    }
    if (columns.ok()) {
      columns_ = *std::move(columns);
    } else {
      Emit(lines_.number(), columns.status());
      ended_ = true;
    }
    return !ended_;
  }

  std::unique_ptr<ByteStream> stream_;
  ReadLimits limits_;
  LineReader lines_;
  TableOptions table_;
  bool skip_header_;
  bool csv_only_;
  bool json_;
  std::string text_;  // The current line, in UTF-8 unless bad_text_ says why not.
  absl::Status bad_text_;

  std::vector<std::pair<size_t, std::string>> titles_;  // Lines met before the format was known.
  RowSplitter splitter_{','};
  std::optional<ChangeColumns> columns_;

  std::deque<ChangeLine> ready_;
  std::string notice_;  // For the next batch.
  bool encoding_noticed_ = false;
  bool ended_ = false;
};

static absl::StatusOr<std::unique_ptr<ByteStream>> ChangeText(std::unique_ptr<ByteStream> bytes,
                                                              const ReadOptions& options) {
  if (!IsOneOf(options.format, {"", "json", "csv"})) {
    return Invalid("unknown format ", Quote(options.format), "; an update file is json or csv");
  }
  return Decoded(Decompressed(std::move(bytes)), options.encoding);
}

}  // namespace formats

class ChangeReader::Impl : public formats::ChangeParser {
 public:
  using ChangeParser::ChangeParser;

  static absl::StatusOr<ChangeReader> Start(std::unique_ptr<formats::ByteStream> bytes,
                                            const ReadOptions& options) {
    PK_ASSIGN_OR_RETURN(auto table, formats::TableOptions::From(options));
    PK_ASSIGN_OR_RETURN(auto text, formats::ChangeText(std::move(bytes), options));
    return ChangeReader(std::make_unique<Impl>(std::move(text), options, std::move(table)));
  }
};

absl::StatusOr<ChangeReader> ChangeReader::Open(const std::string& path,
                                                const ReadOptions& options) {
  auto bytes = formats::OpenFile(path);
  if (!bytes.ok()) return formats::InFile(path, bytes.status());
  return Impl::Start(*std::move(bytes), options);
}

absl::StatusOr<ChangeReader> ChangeReader::FromBytes(std::string_view bytes,
                                                     const ReadOptions& options) {
  return Impl::Start(formats::OpenBytes(bytes), options);
}

ChangeReader::ChangeReader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
ChangeReader::ChangeReader(ChangeReader&&) noexcept = default;
ChangeReader& ChangeReader::operator=(ChangeReader&&) noexcept = default;
ChangeReader::~ChangeReader() = default;

std::optional<ChangeLine> ChangeReader::Next() { return impl_->Next(); }
const std::string& ChangeReader::last_notice() const { return impl_->notice(); }

}  // namespace pathkeeper
