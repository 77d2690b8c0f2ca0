#ifndef PATHKEEPER_CLIENT_COMMAND_TABLE_H_
#define PATHKEEPER_CLIENT_COMMAND_TABLE_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/client/command/output.h"

namespace pathkeeper::command {

struct Column {
  std::string_view title;
  bool number = false;  // Aligned to the right.
};

// Rows in aligned columns. Cells cannot steer the terminal. The first rows settle the widths, so a
// table of any length takes little memory. A short table omits the columns that it leaves empty.
class Table {
 public:
  Table(Output& out, const std::vector<Column>& columns);

  // One cell for each column.
  void AddRow(std::vector<std::string> cells);

  // Prints what is held back. Prints nothing, and returns false, if there were no rows.
  bool Finish();

 private:
  struct Layout {
    Column column;
    size_t width = 0;
    bool shown = false;
  };

  void PrintHeldRows();
  void Print(const std::vector<std::string>& cells);

  Output& out_;
  std::vector<Layout> layouts_;
  std::vector<std::vector<std::string>> held_;
  bool started_ = false;
};

// "1 link", "2 links".
std::string Counted(size_t count, std::string_view noun);

// To three digits, for people: "12.3 ms", "1.5 MB".
std::string FormatSeconds(double seconds);
std::string FormatBytes(double bytes);

// Exact, in the form that flags take: "2.5G".
std::string FormatBandwidth(double bits_per_second);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_TABLE_H_
