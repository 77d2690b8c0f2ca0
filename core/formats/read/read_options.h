#ifndef PATHKEEPER_CORE_FORMATS_READ_READ_OPTIONS_H_
#define PATHKEEPER_CORE_FORMATS_READ_READ_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace pathkeeper {

// Input beyond these is refused with RESOURCE_EXHAUSTED.
struct ReadLimits {
  uint64_t max_bytes = uint64_t{2} << 30;     // Of a graph file, before and after decompression.
  size_t max_line_bytes = size_t{1} << 20;    // Of a line in a format that is made of lines.
  size_t max_batch_bytes = size_t{64} << 20;  // Of a line of an update file.
  size_t max_depth = 64;                      // Of nesting in JSON, XML and GML.
  size_t max_nodes = 50'000'000;
  size_t max_links = 200'000'000;
};

// The defaults work everything out from the content. Where they cannot, the error names the flag
// given here beside the field that settles it.
struct ReadOptions {
  // --format: one of ReadFormatNames() or, for changes, "json" or "csv".
  std::string format;
  // --cost: the name of an attribute, "hops", or "km" for distances between coordinates.
  std::string cost;
  // --directed, --undirected: makes every link one-way, or two-way.
  std::optional<bool> directed;
  // --pair: joins opposite one-way links into two-way links.
  bool pair = false;
  // --encoding: any name that iconv knows.
  std::string encoding;
  // --delimiter, for tables: one character, "tab" or "space".
  std::string delimiter;
  // --decimal, for tables: "." or ",".
  std::string decimal;
  // --columns, for tables: their names in order, as in "from,to,-,cost", where "-" is not read.
  std::string columns;
  // --header, --no-header: whether the first row of a table is something other than a link. If it
  // names the columns, `columns` replaces its names.
  std::optional<bool> header;

  ReadLimits limits;

  // Called now and then while a graph is read, with the bytes of text parsed and their total.
  std::function<void(uint64_t done, uint64_t total)> progress;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_FORMATS_READ_READ_OPTIONS_H_
