#ifndef PATHKEEPER_CLIENT_COMMAND_ANSWER_H_
#define PATHKEEPER_CLIENT_COMMAND_ANSWER_H_

// Prints the answers to queries, as JSON or as tables.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/client/command/json_writer.h"
#include "pathkeeper/client/command/session.h"
#include "pathkeeper/client/command/table.h"
#include "pathkeeper/v1/common.pb.h"
#include "pathkeeper/v1/query.pb.h"

namespace pathkeeper::command {

using Names = google::protobuf::RepeatedPtrField<std::string>;
using NextHops = google::protobuf::RepeatedPtrField<v1::NextHop>;

// An answer that is a list of items, printed as its parts arrive. In JSON it is one object, which
// is complete, and has an "error", even if the stream fails half way.
class Answer {
 public:
  struct Shape {
    std::string_view key;  // Of the list in JSON.
    std::vector<Column> columns;
    std::string_view when_empty;  // Said in place of a table without rows.
  };

  Answer(Session& session, Shape shape);

  // Call with each part's header, and then add its items to the JSON or, if that is null, the
  // table.
  void Begin(const v1::Header& header);
  JsonWriter* json() { return session_.json(); }
  Table& table() { return table_; }

  // Whether anybody is still reading.
  bool wanted() { return session_.out().ok(); }

  // Returns `status`, the call's. `more` adds fields to the JSON, or lines below the table.
  absl::Status Finish(const absl::Status& status, const std::function<void()>& more = nullptr);

 private:
  Session& session_;
  Shape shape_;
  Table table_;
  v1::Header header_;
  std::vector<std::string> notices_;
  bool begun_ = false;
};

// Adds "error" and "code" to the open object.
void WriteError(JsonWriter& json, const absl::Status& error);

// These add to the open object.
void WritePathFields(JsonWriter& json, const v1::Path& path);
void WriteNextHops(JsonWriter& json, const NextHops& hops);

// These write an object.
void WritePath(JsonWriter& json, std::string_view key, const v1::Path& path);
void WriteNextHop(JsonWriter& json, std::string_view key, const v1::NextHop& hop);
void WriteRoute(JsonWriter& json, std::string_view key, const v1::Route& route);

// "a > b > c", and "b (l0), c (l1)".
std::string DescribeNodes(const Session& session, const v1::Path& path);
std::string DescribeNextHop(const Session& session, const v1::NextHop& hop);
std::string DescribeNextHops(const Session& session, const NextHops& hops);

// Tables of paths have a first column of their own, such as the rank.
std::vector<Column> PathColumns(Column first, v1::Metric metric);
std::vector<std::string> PathRow(const Session& session, std::string first, const v1::Path& path,
                                 v1::Metric metric);

std::vector<Column> RouteColumns();
std::vector<std::string> RouteRow(const Session& session, const v1::Route& route);

// The answer of `path`, `paths` and `disjoint`.
class PathsAnswer : public Answer {
 public:
  PathsAnswer(Session& session, v1::Metric metric);

  void Add(const v1::Path& path);

 private:
  const Session& names_;
  v1::Metric metric_;
  size_t rank_ = 0;
};

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_ANSWER_H_
