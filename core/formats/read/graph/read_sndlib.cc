// SNDlib's native format: sections in round brackets, with a node or link on each line.

#include <algorithm>
#include <string>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/graph/sndlib.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

using Words = std::vector<std::string_view>;

// A bracket is a word even without spaces around it.
Words SndlibWords(std::string_view line) {
  Words words;
  for (std::string_view word : SplitWords(line.substr(0, line.find('#')))) {
    while (!word.empty()) {
      words.push_back(word.substr(0, std::max<size_t>(word.find_first_of("()"), 1)));
      word.remove_prefix(words.back().size());
    }
  }
  return words;
}

absl::Status ReadSndlibNode(size_t line, const Words& words, GraphBuilder& builder) {
  std::vector<Attribute> attributes = {{"id", words[0]}};
  if (words.size() == 5 && words[1] == "(" && words[4] == ")") {
    attributes.insert(attributes.end(), {{"longitude", words[2]}, {"latitude", words[3]}});
  } else if (words.size() != 1) {
    return Malformed(line, "a node must be 'ID' or 'ID ( LONGITUDE LATITUDE )'");
  }
  return builder.AddNode(line, attributes);
}

absl::Status ReadSndlibLink(size_t line, const Words& words, std::string_view unit,
                            GraphBuilder& builder) {
  if (words.size() < 11 || words[1] != "(" || words[4] != ")" || words[9] != "(" ||
      words.back() != ")" || std::count(words.begin(), words.end(), "(") != 2) {
    return Malformed(line, "a link must be 'ID ( SOURCE TARGET ) CAPACITY CAPACITY_COST ",
                     "ROUTING_COST SETUP_COST ( MODULES )'");
  }
  return AddSndlibLink(line, {words[0], words[2], words[3], words[5], words[7], words[8]}, unit,
                       builder);
}

}  // namespace

void StartSndlib(GraphBuilder& builder) {
  builder.SetDefaultDirected(false);
  builder.TreatAllZeroAsNoCosts();
  if (builder.options().cost.empty()) builder.UseOwnCosts("costs from routing cost");
}

absl::Status AddSndlibLink(size_t line, const SndlibLink& link, std::string_view unit,
                           GraphBuilder& builder) {
  const std::string wanted = Fold(builder.options().cost);
  const std::string capacity = ParseUnit(Field::kBandwidth, unit)
                                   ? Cat("capacity (", Fold(unit), ")")
                                   : "capacity of no unit";
  std::vector<Attribute> attributes = {
      {"id", link.id}, {"source", link.source}, {"target", link.target}};
  if (wanted.empty()) {
    attributes.push_back({"cost", link.routing_cost});
  } else {
    attributes.push_back({"routing_cost", link.routing_cost});
    attributes.push_back({"setup_cost", link.setup_cost});
  }
  if (ParseNumber(link.capacity) != 0.0) attributes.push_back({capacity, link.capacity});
  return builder.AddLink(line, attributes);
}

absl::Status ReadSndlib(std::string_view text, GraphBuilder& builder) {
  builder.SetFormat("sndlib", "SNDlib");
  StartSndlib(builder);
  LineReader lines(text, builder.options().limits.max_line_bytes);
  std::string_view section;
  std::string_view unit;
  std::ptrdiff_t depth = 0;
  bool links_seen = false;
  while (lines.Next()) {
    const Words words = SndlibWords(lines.line());
    const size_t line = lines.number();
    if (words.empty() || (depth == 0 && words[0].starts_with('?'))) continue;
    if (depth == 0) {
      if (words.size() < 2 || words[1] != "(" || words.size() > (words.back() == ")" ? 3 : 2)) {
        return Malformed(line, "expected a section such as 'LINKS (', not ", Quote(lines.line()));
      }
      section = words[0];
      links_seen |= section == "LINKS";
    } else if (section == "META" && words[0] != ")") {
      if (words.size() == 3 && words[0] == "unit") unit = words[2];
      continue;  // Free text, whose brackets need not match.
    } else if (section == "NODES" && words[0] != ")") {
      PK_RETURN_IF_ERROR(ReadSndlibNode(line, words, builder));
    } else if (section == "LINKS" && words[0] != ")") {
      PK_RETURN_IF_ERROR(ReadSndlibLink(line, words, unit, builder));
    }
    depth +=
        std::count(words.begin(), words.end(), "(") - std::count(words.begin(), words.end(), ")");
    if (depth < 0) return Malformed(line, "a ')' closes nothing");
    builder.Progress(lines.bytes_read());
  }
  PK_RETURN_IF_ERROR(lines.status());
  if (depth > 0) {
    return Malformed(lines.number(), "the file ends inside ", Quote(section), "; it is truncated");
  }
  return links_seen ? absl::OkStatus() : Malformed(lines.number(), "the file has no LINKS section");
}

}  // namespace pathkeeper::formats
