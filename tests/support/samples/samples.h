#ifndef PATHKEEPER_TESTS_SUPPORT_SAMPLES_SAMPLES_H_
#define PATHKEEPER_TESTS_SUPPORT_SAMPLES_SAMPLES_H_

// What the tests of the formats share.

#include <filesystem>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/model/graph_data.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {

inline constexpr absl::StatusCode kMalformed = absl::StatusCode::kInvalidArgument;
inline constexpr absl::StatusCode kOverLimit = absl::StatusCode::kResourceExhausted;

// Reads `bytes`. An error fails the test and gives an empty graph.
LoadedGraph Load(std::string_view bytes, const ReadOptions& options = {});

// The links of `bytes` as in "a-b:2 b>c:1 c-a:3/4", with > for one-way and / before a reverse
// cost, or else the error's message.
std::string LinksOf(std::string_view bytes, const ReadOptions& options = {});

std::string Export(const GraphData& graph, std::string_view format);
std::string FileBytes(const std::filesystem::path& path);

// One of the fuzzers' seeds, which use every feature of their formats.
std::string SeedFile(std::string_view name);

std::string Gzip(std::string_view bytes);
std::string Recode(std::string_view utf8, const char* encoding);

// A graph that uses every field. Its names are markup, formulas and the like, and with
// `control_characters` also what only JSON can hold.
GraphData AwkwardGraph(Random& random, bool control_characters);

// For failure messages.
void PrintTo(const GraphData& graph, std::ostream* out);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SUPPORT_SAMPLES_SAMPLES_H_
