#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <string>
#include <system_error>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/draw/placement.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

// neato's stress layout is the better one, but it is quadratic.
constexpr size_t kMaxNeatoNodes = 500;

struct FileCloser {
  void operator()(FILE* file) const { std::fclose(file); }
};
using TemporaryFile = std::unique_ptr<FILE, FileCloser>;

// Input and output go through unnamed files, so that neither side can block on a full pipe.
absl::StatusOr<std::string> RunDot(std::string engine, const std::string& input) {
  const TemporaryFile in(std::tmpfile());
  const TemporaryFile out(std::tmpfile());
  if (!in || !out || std::fputs(input.c_str(), in.get()) < 0 || std::fflush(in.get()) != 0 ||
      std::fseek(in.get(), 0, SEEK_SET) != 0) {
    return absl::FailedPreconditionError("cannot write a temporary file for Graphviz");
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(in.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(out.get()), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string program = "dot";
  std::string format = "-Tplain";
  const std::array<char*, 4> arguments = {program.data(), engine.data(), format.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, "dot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    return absl::FailedPreconditionError(
        Cat("a graph without coordinates is laid out by Graphviz, whose 'dot' cannot be run (",
            std::generic_category().message(error), "); install the package graphviz"));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0)
    return absl::FailedPreconditionError(
        Cat("'dot ", engine, "' failed; check that Graphviz is installed in full"));
  if (std::fseek(out.get(), 0, SEEK_SET) != 0) {
    return absl::FailedPreconditionError("cannot read Graphviz's output from a temporary file");
  }
  std::string output;
  std::array<char, 4096> buffer;
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), out.get())) {
    output.append(buffer.data(), count);
  }
  return output;
}

}  // namespace

absl::StatusOr<std::vector<Point>> LayOutWithGraphviz(const GraphData& graph) {
  std::string dot = "strict graph { overlap=true; pack=true; node [shape=point];\n";
  for (size_t i = 0; i < graph.node_count(); ++i) dot += Cat(i, ";\n");
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    if (link.source != link.target) dot += Cat(link.source, " -- ", link.target, ";\n");
  }
  const char* engine = graph.node_count() <= kMaxNeatoNodes ? "-Kneato" : "-Ksfdp";
  PK_ASSIGN_OR_RETURN(const std::string plain, RunDot(engine, dot + "}\n"));

  std::vector<Point> points(graph.node_count());
  size_t placed = 0;
  for (LineReader lines(plain, plain.size()); lines.Next();) {
    std::string_view rest = lines.line();
    if (TakeWord(rest) != "node") continue;
    const uint64_t node = ParseWhole(TakeWord(rest)).value_or(points.size());
    const std::optional<double> x = ParseNumber(TakeWord(rest));
    const std::optional<double> y = ParseNumber(TakeWord(rest));
    if (node >= points.size() || !x || !y) break;
    points[node] = {*x, -*y};
    ++placed;
  }
  if (placed != points.size()) return absl::InternalError("Graphviz did not place every node");
  return points;
}

}  // namespace pathkeeper::formats
