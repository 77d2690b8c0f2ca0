// REPETITA: "NODES n", a header and n rows, then "EDGES m", a header and m rows. An edge is one-way
// and names its ends by position.

#include <algorithm>
#include <string>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

class RepetitaReader {
 public:
  RepetitaReader(std::string_view text, GraphBuilder& builder)
      : lines_(text, builder.options().limits.max_line_bytes), builder_(builder) {}

  absl::Status Read() {
    PK_ASSIGN_OR_RETURN(const uint64_t nodes, ReadHeading("NODES", "label x y"));
    for (uint64_t i = 0; i < nodes; ++i) PK_RETURN_IF_ERROR(ReadNode());
    PK_ASSIGN_OR_RETURN(const uint64_t edges, ReadHeading("EDGES", kEdgeColumns));
    for (uint64_t i = 0; i < edges; ++i) PK_RETURN_IF_ERROR(ReadEdge());
    if (NextRow()) {
      return Malformed(lines_.number(), "there are more rows than 'EDGES ", edges, "' says");
    }
    builder_.Notice(Cat("REPETITA files give delays no unit; these are read as ",
                        placed_ ? "microseconds, as in its maps that have coordinates"
                                : "milliseconds, as in its Rocketfuel maps"));
    return lines_.status();
  }

 private:
  static constexpr std::string_view kEdgeColumns = "label src dest weight bw delay";

  bool NextRow() {
    while (lines_.Next()) {
      words_ = SplitWords(lines_.line());
      if (!words_.empty() && !words_[0].starts_with('#')) return true;
    }
    return false;
  }

  // Moves to a row that has as many words as `form`.
  absl::Status Expect(std::string_view form) {
    if (!NextRow()) {
      PK_RETURN_IF_ERROR(lines_.status());
      return Malformed(lines_.number(), "the file ends before a row ", Quote(form),
                       "; it is truncated");
    }
    builder_.Progress(lines_.bytes_read());
    const auto spaces = static_cast<size_t>(std::count(form.begin(), form.end(), ' '));
    return words_.size() == spaces + 1 ? absl::OkStatus() : Unexpected(form);
  }

  absl::Status Unexpected(std::string_view form) const {
    return Malformed(lines_.number(), "expected ", Quote(form), ", not ", Quote(lines_.line()));
  }

  absl::StatusOr<uint64_t> ReadHeading(std::string_view name, std::string_view columns) {
    PK_RETURN_IF_ERROR(Expect(Cat(name, " COUNT")));
    const std::optional<uint64_t> count = ParseWhole(words_[1]);
    if (words_[0] != name || !count) return Unexpected(Cat(name, " COUNT"));
    PK_RETURN_IF_ERROR(Expect(columns));
    if (words_ != SplitWords(columns)) return Unexpected(columns);
    return *count;
  }

  absl::Status ReadNode() {
    PK_RETURN_IF_ERROR(Expect("label x y"));
    const Attribute attributes[] = {
        {"id", words_[0]}, {"longitude", words_[1]}, {"latitude", words_[2]}};
    const bool placed = ParseNumber(words_[1]) != 0.0 || ParseNumber(words_[2]) != 0.0;
    placed_ |= placed;
    return builder_.AddNode(lines_.number(), std::span(attributes).first(placed ? 3 : 1));
  }

  absl::StatusOr<std::string_view> NodeAt(std::string_view position) {
    const std::optional<uint64_t> index = ParseWhole(position);
    if (index && *index < builder_.data().node_count()) return builder_.data().node_id(*index);
    return Malformed(lines_.number(), Quote(position), " is not the position of one of the ",
                     Count(builder_.data().node_count(), "node"), ", counted from 0");
  }

  absl::Status ReadEdge() {
    PK_RETURN_IF_ERROR(Expect(kEdgeColumns));
    PK_ASSIGN_OR_RETURN(const std::string_view source, NodeAt(words_[1]));
    PK_ASSIGN_OR_RETURN(const std::string_view target, NodeAt(words_[2]));
    const Attribute attributes[] = {
        {"id", words_[0]},          {"source", source},
        {"target", target},         {"weight", words_[3]},
        {"bw (kbit/s)", words_[4]}, {placed_ ? "delay (us)" : "delay", words_[5]}};
    return builder_.AddLink(lines_.number(), attributes);
  }

  LineReader lines_;
  GraphBuilder& builder_;
  std::vector<std::string_view> words_;
  bool placed_ = false;  // Some node has coordinates; 0 0 stands for none.
};

}  // namespace

absl::Status ReadRepetita(std::string_view text, GraphBuilder& builder) {
  builder.SetFormat("repetita", "REPETITA");
  builder.SetDefaultDirected(true);
  return RepetitaReader(text, builder).Read();
}

}  // namespace pathkeeper::formats
