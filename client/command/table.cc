#include "pathkeeper/client/command/table.h"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwchar>
#include <initializer_list>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "pathkeeper/client/command/json_writer.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

constexpr size_t kHeldRows = 1000;
constexpr size_t kMaxWidth = 72;  // A longer cell pushes only its own row out of line.

// How many of a terminal's columns `text` takes. Requires printable UTF-8.
size_t DisplayWidth(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; })) {
    return text.size();
  }
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(utf8);
  size_t width = 0;
  for (std::mbstate_t state{}; !text.empty();) {
    wchar_t character = L'?';
    const size_t length = std::mbrtowc(&character, text.data(), text.size(), &state);
    const int columns = wcwidth(character);
    width += columns < 0 ? 1 : static_cast<size_t>(columns);
    text.remove_prefix(length > text.size() ? 1 : length);
  }
  uselocale(before);
  return width;
}

// `value` in the first of `units`, each 1,000 times the one before, that needs only three digits.
std::string InUnits(double value, std::initializer_list<const char*> units) {
  const auto* unit = units.begin();
  for (; value >= 999.5 && unit + 1 != units.end(); ++unit) value /= 1000;
  return value >= 999.5 ? absl::StrFormat("%.0f %s", value, *unit)
                        : absl::StrFormat("%.3g %s", value, *unit);
}

}  // namespace

Table::Table(Output& out, const std::vector<Column>& columns) : out_(out) {
  for (const Column& column : columns) layouts_.push_back({column, column.title.size()});
}

void Table::AddRow(std::vector<std::string> cells) {
  for (size_t i = 0; i < cells.size(); ++i) {
    cells[i] = Printable(cells[i]);
    Layout& layout = layouts_[i];
    layout.width = std::max(layout.width, std::min(DisplayWidth(cells[i]), kMaxWidth));
    layout.shown |= !cells[i].empty();
  }
  if (started_) return Print(cells);
  held_.push_back(std::move(cells));
  if (held_.size() < kHeldRows) return;
  for (Layout& layout : layouts_) layout.shown = true;  // A later row may need any of them.
  PrintHeldRows();
}

bool Table::Finish() {
  if (!held_.empty()) PrintHeldRows();
  return started_;
}

void Table::PrintHeldRows() {
  std::vector<std::string> titles;
  titles.reserve(layouts_.size());
  for (const Layout& layout : layouts_) titles.emplace_back(layout.column.title);
  Print(titles);
  for (const std::vector<std::string>& cells : held_) Print(cells);
  held_.clear();
  started_ = true;
}

void Table::Print(const std::vector<std::string>& cells) {
  size_t spaces = 0;  // Owed, and dropped at the end of the line.
  for (size_t i = 0; i < cells.size(); ++i) {
    const Layout& layout = layouts_[i];
    if (!layout.shown) continue;
    const size_t padding = layout.width - std::min(layout.width, DisplayWidth(cells[i]));
    if (layout.column.number) spaces += padding;
    if (!cells[i].empty()) {
      for (; spaces > 0; --spaces) out_.Write(' ');
      out_.Write(cells[i]);
    }
    spaces += (layout.column.number ? 0 : padding) + 2;
  }
  out_.Write('\n');
}

std::string Counted(size_t count, std::string_view noun) {
  return absl::StrCat(count, " ", std::string(noun), count == 1 ? "" : "s");
}

std::string FormatSeconds(double seconds) { return InUnits(seconds * 1e6, {"µs", "ms", "s"}); }

std::string FormatBytes(double bytes) { return InUnits(bytes, {"B", "kB", "MB", "GB", "TB"}); }

std::string FormatBandwidth(double bits_per_second) {
  constexpr std::array<std::pair<double, char>, 4> kPrefixes = {
      {{1e12, 'T'}, {1e9, 'G'}, {1e6, 'M'}, {1e3, 'k'}}};
  for (const auto& [factor, prefix] : kPrefixes) {
    if (bits_per_second >= factor) return FormatNumber(bits_per_second / factor) + prefix;
  }
  return FormatNumber(bits_per_second);
}

}  // namespace pathkeeper::command
