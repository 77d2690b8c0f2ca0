// export, draw and generate.

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "pathkeeper/client/command/session.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/client/command/table.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/draw/draw.h"
#include "pathkeeper/core/formats/write/write_graph.h"
#include "pathkeeper/core/generate/generate.h"

namespace pathkeeper::command {
namespace {

// Writes a picture or file of `graph` to `path`, and says so; or to standard output for "-".
absl::Status Deliver(Session& session, const std::string& path, const GraphData& graph,
                     absl::FunctionRef<absl::Status(Output&)> write) {
  if (path == "-") return write(session.out());
  PK_RETURN_IF_ERROR(WriteFile(path, write));
  if (JsonWriter* json = session.json()) {
    json->BeginObject().Text("file", path).Count("nodes", graph.node_count());
    json->Count("links", graph.link_count()).EndObject();
  } else {
    session.Say(absl::StrCat("wrote ", path, ": ", Counted(graph.node_count(), "node"), ", ",
                             Counted(graph.link_count(), "link")));
  }
  return absl::OkStatus();
}

// Refuses a file name that promises other content than `written`.
absl::Status CheckExtension(const std::string& path, std::initializer_list<const char*> foreign,
                            const std::string& written) {
  for (const char* extension : foreign) {
    if (!absl::EndsWithIgnoreCase(path, extension)) continue;
    return UsageError(absl::StrCat("cannot write a ", extension, " file, only ", written));
  }
  return absl::OkStatus();
}

// Where a graph is written, and in which format.
class GraphDestination {
 public:
  void Declare(Syntax& syntax) {
    syntax.Flag("-o,--output", File(&path_), "Write here instead of to standard output");
    syntax.Flag(
        "--format",
        OneOf("FORMAT", WriteFormatNames(), [this](const std::string& name) { format_ = name; }),
        absl::StrJoin(WriteFormatNames(), ", ") + "; by default as the file's name says, or json");
  }

  absl::Status Check() const {
    PK_RETURN_IF_ERROR(CheckExtension(path_, {".gz", ".xz", ".bz2", ".zst", ".zip"},
                                      "plain text; leave out -o and pipe it through a compressor"));
    if (!format_.empty()) return absl::OkStatus();
    return CheckExtension(
        path_, {".gml", ".gexf", ".tsv", ".xlsx", ".yaml", ".yml", ".svg", ".png", ".pdf"},
        absl::StrJoin(WriteFormatNames(), ", ") + "; choose with --format");
  }

  absl::Status Write(Session& session, const GraphData& graph) const {
    std::string format = format_.empty() ? WriteFormatForPath(path_) : format_;
    if (format.empty()) format = "json";
    return Deliver(session, path_, graph, [&](Output& out) -> absl::Status {
      std::ostream stream(&out);
      PK_ASSIGN_OR_RETURN(const auto notices, WriteGraph(graph, format, stream));
      for (const std::string& notice : notices) Tell("note: " + notice);
      return absl::OkStatus();
    });
  }

 private:
  std::string path_ = "-";
  std::string format_;
};

class ExportCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    destination_.Declare(syntax);
    syntax.Example("pathkeeper export net > net.json");
    syntax.Example("pathkeeper export net -o net.graphml");
    syntax.Example("pathkeeper export net --format csv");
  }

  absl::Status Run(Session& session) override {
    PK_RETURN_IF_ERROR(destination_.Check());
    PK_ASSIGN_OR_RETURN(const auto graph, session.client().DownloadGraph(graph_, session.call()));
    return destination_.Write(session, graph.data);
  }

 private:
  std::string graph_;
  GraphDestination destination_;
};

// The id of a node that the server has accepted under `name`, which is its id or its unique label.
std::string IdOf(const GraphData& graph, const std::string& name) {
  if (name.empty() || graph.FindNode(name)) return name;
  for (size_t i = 0; i < graph.node_count(); ++i) {
    if (Node node = graph.node(i); node.label == name) return node.id;
  }
  return name;
}

class DrawCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, paths_.mutable_graph());
    syntax.OptionalArgument(Text("FROM", paths_.mutable_source()),
                            "Highlight the best paths from this node");
    syntax.OptionalArgument(Text("TO", paths_.mutable_target()), "to this one");
    syntax.Flag("-o,--output", File(&path_), "The SVG file, or - for standard output (required)")
        .Required();
    syntax.Flag("-k", Count([this](uint32_t k) { k_ = k; }), "How many paths; by default 1");
    syntax.Flag("--tree", Text("ROOT", tree_.mutable_root()), "Highlight this node's tree instead");
    DeclareReverse(syntax, tree_);
    const auto set_layout = [this](const std::string& name) {
      if (name == "coordinates") layout_ = DrawOptions::Layout::kCoordinates;
      if (name == "graphviz") layout_ = DrawOptions::Layout::kGraphviz;
    };
    syntax.Flag("--layout", OneOf("LAYOUT", {"auto", "coordinates", "graphviz"}, set_layout),
                "coordinates or graphviz; by default, coordinates if most nodes have them");
    syntax.Flag("--title", Text("TEXT", &title_), "By default, the graph's name and revision");
    DeclareQueryOptions(syntax, Job::kRanking, *paths_.mutable_options());
    DeclareConstraints(syntax, *paths_.mutable_constraints());
    syntax.Example("pathkeeper draw net -o net.svg");
    syntax.Example("pathkeeper draw net madrid warsaw -k 3 -o paths.svg");
    syntax.Example("pathkeeper draw net --tree london -o tree.svg");
  }

  absl::Status Run(Session& session) override {
    PK_RETURN_IF_ERROR(CheckUsage());
    paths_.set_k(k_.value_or(1));
    tree_.set_graph(paths_.graph());
    *tree_.mutable_options() = paths_.options();
    tree_.set_omit_next_hops(true);

    DrawOptions options{.title = title_, .layout = layout_};
    const v1::Metric metric = paths_.options().metric();
    if (metric == v1::METRIC_DELAY) options.measure = DrawOptions::Measure::kDelay;
    if (metric == v1::METRIC_HOPS) options.measure = DrawOptions::Measure::kHops;
    PK_ASSIGN_OR_RETURN(const std::optional<v1::Header> routed, FindHighlights(session, options));
    PK_ASSIGN_OR_RETURN(const auto graph,
                        session.client().DownloadGraph(paths_.graph(), session.call()));
    const uint64_t revision = graph.header.revision();
    if (routed && (routed->revision() != revision || routed->uid() != graph.header.uid())) {
      Tell(absl::StrCat("note: the graph changed meanwhile; the routes are those of revision ",
                        routed->revision()));
    }
    if (title_.empty()) options.title = absl::StrCat(paths_.graph(), ", revision ", revision);
    options.source = IdOf(graph.data, tree_.root().empty() ? paths_.source() : tree_.root());
    options.target = IdOf(graph.data, paths_.target());
    PK_ASSIGN_OR_RETURN(const std::string svg, DrawSvg(graph.data, options));
    return Deliver(session, path_, graph.data, [&](Output& out) {
      out.Write(svg);
      return absl::OkStatus();
    });
  }

 private:
  absl::Status CheckUsage() const {
    const bool of_paths = !paths_.source().empty();
    const bool of_tree = !tree_.root().empty();
    if (of_paths && paths_.target().empty())
      return UsageError("give both FROM and TO, or --tree ROOT");
    if (of_paths && of_tree) return UsageError("give either FROM and TO, or --tree");
    if (!of_paths && (k_ || IsConstrained(paths_.constraints()))) {
      return UsageError("-k and constraints are for paths; give FROM and TO");
    }
    if (!of_tree && tree_.direction() == v1::DIRECTION_TO_ROOT)
      return UsageError("--reverse needs --tree");
    if (!of_paths && !of_tree && paths_.options().ByteSizeLong() > 0) {
      return UsageError("a metric, filter or algorithm needs FROM and TO, or --tree");
    }
    return CheckExtension(path_, {".png", ".jpg", ".jpeg", ".gif", ".pdf", ".svgz", ".dot"},
                          "SVG; a program such as rsvg-convert converts that");
  }

  // Returns the header of the answer, if there was anything to ask.
  absl::StatusOr<std::optional<v1::Header>> FindHighlights(Session& session,
                                                           DrawOptions& options) const {
    std::optional<v1::Header> header;
    const auto add_paths = [&](const v1::KShortestPathsResponse& part) {
      header = part.header();
      for (const v1::Path& path : part.paths()) {
        options.paths.push_back({path.cost(), {path.links().begin(), path.links().end()}});
      }
      return true;
    };
    const auto add_routes = [&](const v1::ShortestPathTreeResponse& part) {
      header = part.header();
      for (const v1::Route& route : part.routes()) {
        if (!route.link().empty()) options.tree_links.push_back(route.link());
      }
      return true;
    };
    if (!tree_.root().empty()) {
      PK_RETURN_IF_ERROR(session.client().ShortestPathTree(tree_, add_routes, session.call()));
    } else if (!paths_.source().empty()) {
      PK_RETURN_IF_ERROR(session.client().KShortestPaths(paths_, add_paths, session.call()));
      if (options.paths.empty()) Tell("note: there is no path to draw");
    }
    return header;
  }

  v1::KShortestPathsRequest paths_;  // Also holds what the two kinds of request share.
  v1::ShortestPathTreeRequest tree_;
  std::optional<uint32_t> k_;
  std::string path_;
  std::string title_;
  DrawOptions::Layout layout_ = DrawOptions::Layout::kAuto;
};

Value WholeCost(std::optional<int64_t>* target) {
  return {"COST", [target](const std::string& text) {
            int64_t cost = 0;
            if (!absl::SimpleAtoi(text, &cost))
              return UsageError(Quote(text) + " is not a whole number");
            *target = cost;
            return absl::OkStatus();
          }};
}

class GenerateCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    constexpr uint64_t kAny = std::numeric_limits<uint64_t>::max();
    std::vector<std::string> names;
    std::vector<std::string> descriptions;
    for (const GraphFamily& family : GraphFamilies()) {
      names.emplace_back(family.name);
      descriptions.push_back(names.back() + ": " + std::string(family.description));
    }
    syntax.Argument(OneOf("FAMILY", names, [this](const std::string& name) { family_ = name; }),
                    absl::StrJoin(descriptions, "\n"));
    syntax.Flag("-n,--nodes", Whole("N", kAny, [this](uint64_t nodes) { options_.nodes = nodes; }),
                absl::StrCat("At most this many; by default ", options_.nodes));
    syntax.Flag("--arcs-per-node",
                Number("X", [this](double arcs) { options_.arcs_per_node = arcs; }),
                "For the random families: links for each node");
    syntax
        .Flag("--density", Number("X", [this](double share) { options_.density = share; }),
              "Or the share of all ordered pairs")
        .Excludes("--arcs-per-node");
    syntax.Flag("--min-cost", WholeCost(&options_.min_cost), "The least cost");
    syntax.Flag("--max-cost", WholeCost(&options_.max_cost), "The greatest cost");
    syntax.Flag("--log-uniform", Switch(&options_.log_uniform),
                "Make every order of magnitude equally likely, instead of every cost");
    syntax.Flag("--seed", Whole("N", kAny, [this](uint64_t seed) { options_.seed = seed; }),
                "The same seed gives the same graph; by default 1");
    destination_.Declare(syntax);
    syntax.Example("pathkeeper generate grid --nodes 10000 | pathkeeper load grid -");
    syntax.Example("pathkeeper generate sprand --nodes 500 --density 0.1 --seed 7 -o random.gr");
  }

  absl::Status Run(Session& session) override {
    PK_RETURN_IF_ERROR(destination_.Check());
    PK_ASSIGN_OR_RETURN(const GraphData graph, GenerateGraph(family_, options_));
    return destination_.Write(session, graph);
  }

 private:
  std::string family_;
  GenerateOptions options_;
  GraphDestination destination_;
};

}  // namespace

void AddFileCommands(CommandList& commands) {
  commands.Add("export", "Write a graph as JSON, GraphML, CSV, DIMACS or DOT",
               std::make_unique<ExportCommand>());
  commands.Add("draw", "Draw a graph as SVG, with paths or a tree highlighted",
               std::make_unique<DrawCommand>());
  commands.Add("generate", "Write a seeded synthetic graph; needs no server",
               std::make_unique<GenerateCommand>());
}

}  // namespace pathkeeper::command
