#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// `text` from its first line that is not blank or a comment.
std::string_view SkipPreamble(std::string_view text, bool (*is_comment)(std::string_view)) {
  for (LineReader lines(text, text.size()); lines.Next();) {
    const std::string_view line = Trim(lines.line());
    if (!line.empty() && !is_comment(line)) {
      return text.substr(static_cast<size_t>(line.data() - text.data()));
    }
  }
  return {};
}

bool LooksLikeDimacs(std::string_view text) {
  text =
      SkipPreamble(text, [](std::string_view line) { return line[0] == 'c' || IsComment(line); });
  const std::vector<std::string_view> words =
      SplitWords(text.substr(0, text.find_first_of("\r\n")).substr(0, 100));
  return words.size() >= 4 && words[0] == "p" && IsOneOf(words[1], {"sp", "edge", "max", "min"});
}

// Keys such as Creator may come before "graph [".
bool LooksLikeGml(std::string_view text) {
  text = text.substr(0, 4096);
  for (size_t at = text.find("graph"); at != text.npos; at = text.find("graph", at + 1)) {
    if ((at == 0 || IsSpace(text[at - 1])) && Trim(text.substr(at + 5)).starts_with('['))
      return true;
  }
  return false;
}

absl::Status NotRead(std::string_view format) {
  return Invalid("this looks like ", format, ", which is not read; convert it to GraphML, GML, ",
                 "node-link JSON or an edge list");
}

}  // namespace

absl::StatusOr<std::string_view> DetectFormat(std::string_view text) {
  if (text.starts_with("%%MatrixMarket")) return NotRead("Matrix Market");
  const std::string_view start = SkipPreamble(text, IsComment);
  const std::string_view line = start.substr(0, start.find_first_of("\r\n"));
  std::string_view rest = line;
  const std::string_view first = TakeWord(rest);
  const std::string_view second = TakeWord(rest);
  if (start.starts_with('{') || start.starts_with("/*")) return "json";
  if (start.starts_with('[') && Trim(start.substr(1)).find_first_of("{[]\"") == 0) return "json";
  if (start.starts_with('<')) return "graphml";
  if (first == "?SNDlib" || (IsOneOf(first, {"META", "NODES"}) && second == "(")) return "sndlib";
  if (first == "NODES" && ParseWhole(second) && Trim(rest).empty()) return "repetita";
  if (IsOneOf(first, {"graph", "digraph", "strict"}) && line.find('{') < line.find('[')) {
    return NotRead("DOT");
  }
  if (first.starts_with('*') && IsOneOf(Fold(first), {"vertices", "network"}))
    return NotRead("Pajek");
  if (LooksLikeDimacs(start)) return "dimacs";
  if (LooksLikeGml(start)) return "gml";
  return "csv";
}

}  // namespace pathkeeper::formats
