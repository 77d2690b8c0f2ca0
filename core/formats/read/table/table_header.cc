#include "pathkeeper/core/formats/read/table/table_header.h"

#include <algorithm>

#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"

namespace pathkeeper::formats {
namespace {

constexpr size_t kMaxColumns = 4096;
constexpr size_t kMostComments = 200;

// "node" for "node12" and for "nodeB".
std::string_view Series(std::string_view name) {
  const size_t letters = name.find_last_not_of("0123456789") + 1;
  const bool lettered =
      letters == name.size() && letters > 1 && name.back() >= 'A' && name.back() <= 'Z';
  return name.substr(0, lettered ? letters - 1 : letters);
}

bool StartsWithDigit(std::string_view cell) { return !cell.empty() && IsDigit(cell[0]); }

// Not "from -> to" or "from A to B".
bool IsHeaderInComment(const Cells& names, char delimiter) {
  const auto is_end = [](const std::string& name) {
    const Field field = LinkMeaning(name).field;
    return field == Field::kSource || field == Field::kTarget;
  };
  const auto both = [&](const std::string& a, const std::string& b) {
    return is_end(a) && is_end(b);
  };
  return NamesBothEnds(names) &&
         (delimiter != ' ' || std::adjacent_find(names.begin(), names.end(), both) != names.end());
}

}  // namespace

Cells SampleRow::Split(char delimiter) const {
  RowSplitter splitter(delimiter);
  if (splitter.Split(text) != RowSplitter::Result::kOk) return {};
  const std::span<const std::string_view> cells = splitter.cells_to_last_filled();
  if (cells.size() > kMaxColumns) return {};
  return {cells.begin(), cells.end()};
}

bool HasField(const Cells& names, Field field) {
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string& name) { return LinkMeaning(name).field == field; });
}

bool HasNumber(const Cells& cells) {
  return std::any_of(cells.begin(), cells.end(), NumberReader::IsNumber);
}

bool NamesBothEnds(const Cells& cells) {
  return HasField(cells, Field::kSource) && HasField(cells, Field::kTarget) && !HasNumber(cells);
}

bool IsLinkAmongItsLike(const Cells& names, std::span<const SampleRow> rows, char delimiter) {
  bool alike = false;
  for (const SampleRow& other : rows) {
    const Cells cells = other.Split(delimiter);
    if (cells.size() != names.size() || cells == names) continue;
    for (size_t i = 0; i < cells.size(); ++i) {
      const Field field = LinkMeaning(names[i]).field;
      if (field == Field::kSource || field == Field::kTarget) {
        alike |= Series(cells[i]) == Series(names[i]);
      } else if ((field != Field::kNone && field != Field::kUp) ||
                 (StartsWithDigit(cells[i]) && !StartsWithDigit(names[i]))) {
        return false;
      }
    }
  }
  return alike;
}

// Both as it is and, for one such as "# Columns: from to", from its colon on.
void LeadingComments::Add(size_t line, std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("#%/"), text.size()));
  comments_.push_front({line, text});
  comments_.push_front({line, text.substr(text.find(':') + 1)});
  comments_.resize(std::min(comments_.size(), kMostComments));
}

bool LeadingComments::NameColumns(size_t width, const ReadOptions& options,
                                  TableLayout& layout) const {
  for (const SampleRow& comment : comments_) {
    const Cells names = comment.Split(layout.delimiter);
    if (names.size() != width || !IsHeaderInComment(names, layout.delimiter)) continue;
    const bool usual_ends = LinkMeaning(names[0]).field == Field::kSource &&
                            LinkMeaning(names[1]).field == Field::kTarget;
    const Field third = names.size() == 3 ? LinkMeaning(names[2]).field : Field::kCost;
    // As in "from to w": with no header, that column would be the cost.
    if (usual_ends && third == Field::kNone && options.cost.empty()) return false;
    layout.columns = names;
    if (!usual_ends || third != Field::kCost) {
      layout.notices.push_back(Cat("the columns are named by the comment on line ", comment.line));
    }
    return true;
  }
  for (const SampleRow& comment : comments_) {
    const Cells names = comment.Split(layout.delimiter);
    if (names.size() != 3 || width != 3) continue;
    const Field third = LinkMeaning(names[2]).field;
    if (third != Field::kBandwidth && third != Field::kDelay) continue;
    layout.notices.push_back(Cat("column 3 is read as a cost, though line ", comment.line,
                                 " may call it ", Quote(names[2]), "; --columns can name it"));
    break;
  }
  return false;
}

}  // namespace pathkeeper::formats
