#include "pathkeeper/client/command/answer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace pathkeeper::command {

Answer::Answer(Session& session, Shape shape)
    : session_(session), shape_(std::move(shape)), table_(session.out(), shape_.columns) {}

void Answer::Begin(const v1::Header& header) {
  if (!std::exchange(begun_, true) && json() != nullptr) {
    json()->BeginObject().Count("revision", header.revision());
    json()->Text("algorithm", header.algorithm()).BeginArray(shape_.key);
  }
  header_ = header;
  for (const std::string& notice : header.notices()) {
    if (std::count(notices_.begin(), notices_.end(), notice) == 0) notices_.push_back(notice);
  }
}

absl::Status Answer::Finish(const absl::Status& status, const std::function<void()>& more) {
  if (!begun_) return status;
  if (JsonWriter* out = json()) {
    out->EndArray();
    if (more && status.ok()) more();
    out->Number("compute_seconds", header_.compute_seconds()).Text("uid", header_.uid());
    if (header_.verified()) out->Bool("verified", true);
    if (!notices_.empty()) out->Texts("notices", notices_);
    if (!status.ok()) WriteError(*out, status);
    out->EndObject();
  } else if (const bool has_rows = table_.Finish(); status.ok()) {
    if (!has_rows) session_.Say(std::string(shape_.when_empty));
    if (more) more();
    session_.Say(absl::StrCat("(revision ", header_.revision(), ", ", header_.algorithm(), ", ",
                              FormatSeconds(header_.compute_seconds()),
                              header_.verified() ? ", verified)" : ")"));
  }
  session_.out().Flush();
  for (const std::string& notice : notices_) Tell("note: " + notice);
  return status;
}

void WriteError(JsonWriter& json, const absl::Status& error) {
  json.Text("error", std::string(error.message()));
  json.Text("code", absl::StatusCodeToString(error.code()));
}

void WritePathFields(JsonWriter& json, const v1::Path& path) {
  json.Number("cost", path.cost()).Texts("nodes", path.nodes()).Texts("links", path.links());
  if (path.has_delay()) json.Number("delay", path.delay());
}

void WriteNextHops(JsonWriter& json, const NextHops& hops) {
  json.BeginArray("next_hops");
  for (const v1::NextHop& hop : hops) WriteNextHop(json, {}, hop);
  json.EndArray();
}

void WritePath(JsonWriter& json, std::string_view key, const v1::Path& path) {
  WritePathFields(json.BeginObject(key), path);
  json.EndObject();
}

void WriteNextHop(JsonWriter& json, std::string_view key, const v1::NextHop& hop) {
  json.BeginObject(key).Text("node", hop.node()).Text("link", hop.link()).EndObject();
}

void WriteRoute(JsonWriter& json, std::string_view key, const v1::Route& route) {
  json.BeginObject(key).Text("node", route.node()).Number("distance", route.distance());
  if (route.parent().empty()) {
    json.Null("parent").Null("link");
  } else {
    json.Text("parent", route.parent()).Text("link", route.link());
  }
  WriteNextHops(json, route.next_hops());
  json.EndObject();
}

std::string DescribeNodes(const Session& session, const v1::Path& path) {
  return absl::StrJoin(path.nodes(), " > ", [&](std::string* out, const std::string& node) {
    *out += session.Name(node);
  });
}

std::string DescribeNextHop(const Session& session, const v1::NextHop& hop) {
  return absl::StrCat(session.Name(hop.node()), " (", hop.link(), ")");
}

std::string DescribeNextHops(const Session& session, const NextHops& hops) {
  return absl::StrJoin(hops, ", ", [&](std::string* out, const v1::NextHop& hop) {
    *out += DescribeNextHop(session, hop);
  });
}

std::vector<Column> PathColumns(Column first, v1::Metric metric) {
  const char* minimised = metric == v1::METRIC_DELAY  ? "DELAY"
                          : metric == v1::METRIC_HOPS ? "HOPS"
                                                      : "COST";
  return {first, {minimised, true}, {"DELAY", true}, {"PATH"}, {"LINKS"}};
}

std::vector<std::string> PathRow(const Session& session, std::string first, const v1::Path& path,
                                 v1::Metric metric) {
  const bool adds_delay = path.has_delay() && metric != v1::METRIC_DELAY;
  return {std::move(first), FormatNumber(path.cost()), adds_delay ? FormatNumber(path.delay()) : "",
          DescribeNodes(session, path), absl::StrJoin(path.links(), " ")};
}

std::vector<Column> RouteColumns() {
  return {{"NODE"}, {"DISTANCE", true}, {"PARENT"}, {"LINK"}, {"NEXT HOPS"}};
}

std::vector<std::string> RouteRow(const Session& session, const v1::Route& route) {
  return {session.Name(route.node()), FormatNumber(route.distance()), session.Name(route.parent()),
          route.link(), DescribeNextHops(session, route.next_hops())};
}

PathsAnswer::PathsAnswer(Session& session, v1::Metric metric)
    : Answer(session, {"paths", PathColumns({"#", true}, metric), "no path"}),
      names_(session),
      metric_(metric) {}

void PathsAnswer::Add(const v1::Path& path) {
  if (json() != nullptr) return WritePath(*json(), {}, path);
  table().AddRow(PathRow(names_, absl::StrCat(++rank_), path, metric_));
}

}  // namespace pathkeeper::command
