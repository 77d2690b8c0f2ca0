#ifndef PATHKEEPER_CORE_FORMATS_READ_GRAPH_BUILDER_H_
#define PATHKEEPER_CORE_FORMATS_READ_GRAPH_BUILDER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/formats/read/record_reader.h"
#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// Collects what a reader finds, and makes the choices that are the same for every format: costs,
// directions, limits and the summary.
class GraphBuilder {
 public:
  // `options` must outlive the builder.
  GraphBuilder(const ReadOptions& options, uint64_t total_bytes);

  const ReadOptions& options() const { return options_; }
  RecordReader& records() { return records_; }

  // For a reader that has only indices and costs, and checks the limits itself.
  GraphData& data() { return graph_.data; }
  void UseOwnCosts(std::string description) { cost_description_ = std::move(description); }

  // If no node has an id, each is named by its position.
  absl::Status AddNode(size_t line, std::span<const Attribute> attributes);

  // If AddNode was called, the link's ends must be among those nodes.
  absl::Status AddLink(size_t line, std::span<const Attribute> attributes);

  // `name` is one of ReadFormatNames(), and `title` starts the summary.
  void SetFormat(std::string_view name, std::string_view title);

  // For the links that do not say. If this is never called they are two-way, unless some pair is
  // listed in both orders.
  void SetDefaultDirected(bool directed) { default_directed_ = directed; }

  // For a format in which a cost of zero on every link means that there are none.
  void TreatAllZeroAsNoCosts() { zero_is_no_cost_ = true; }

  void Notice(std::string text) { graph_.notices.push_back(std::move(text)); }

  void Progress(uint64_t bytes) {
    if (bytes >= next_progress_) ReportProgress(bytes);
  }

  absl::StatusOr<LoadedGraph> Finish() &&;

 private:
  absl::StatusOr<NodeIndex> FindEnd(size_t line, std::string_view id, std::string_view role);
  absl::Status CheckCost(size_t line, const LinkRecord& record);
  absl::Status CheckId(size_t line, const Link& link, const LinkRecord& record);
  void ReportProgress(uint64_t bytes);

  void SettleIds();
  absl::Status SettleCosts();
  std::string SettleDirections();
  void NoticeUnread();

  const ReadOptions& options_;
  uint64_t total_bytes_;
  uint64_t next_progress_ = 0;
  LoadedGraph graph_;
  RecordReader records_;
  std::string title_;
  bool nodes_listed_ = false;
  bool nodes_have_ids_ = false;
  bool positions_noticed_ = false;
  size_t first_line_off_globe_ = 0;
  NameTable link_ids_;
  bool link_ids_repeat_ = false;

  // Every link must take its cost from where the first does.
  size_t first_link_line_ = 0;
  std::string cost_name_;
  int cost_rank_ = 0;
  std::string cost_description_;
  bool zero_is_no_cost_ = false;

  std::optional<bool> default_directed_;
  std::vector<bool> direction_stated_;  // For the links that came through AddLink.
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_GRAPH_BUILDER_H_
