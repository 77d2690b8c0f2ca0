#include "pathkeeper/core/live/catalog.h"

#include <algorithm>
#include <mutex>
#include <random>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr const char* kNoSuchGraph = "there is no such graph; load it first, or list the graphs";

}  // namespace

absl::Status CheckGraphName(std::string_view name) {
  const auto is_alphanumeric = [](char c) {
    return absl::ascii_isalnum(static_cast<unsigned char>(c));
  };
  const auto is_allowed = [&](char c) {
    return is_alphanumeric(c) || c == '.' || c == '_' || c == '-';
  };
  if (!name.empty() && name.size() <= 128 && is_alphanumeric(name.front()) &&
      std::all_of(name.begin(), name.end(), is_allowed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "a graph's name has 1 to 128 letters, digits, '.', '_' and '-', and starts with a letter or "
      "a digit");
}

Stamp NewGraphStamp(std::string name) {
  std::random_device entropy;
  std::string uid;
  for (int i = 0; i < 4; ++i) absl::StrAppendFormat(&uid, "%08x", entropy());
  return {std::make_shared<const GraphIdentity>(GraphIdentity{std::move(name), std::move(uid)}), 1};
}

absl::StatusOr<std::shared_ptr<LiveGraph>> Catalog::Find(std::string_view name) const {
  const std::shared_lock lock(mutex_);
  const auto found = graphs_.find(name);
  if (found != graphs_.end()) return found->second;
  PK_RETURN_IF_ERROR(CheckGraphName(name));
  return absl::NotFoundError(kNoSuchGraph);
}

absl::Status Catalog::WithHint(const absl::Status& status, std::string_view name,
                               absl::FunctionRef<bool(std::string_view)> may_suggest) const {
  if (status.message() != kNoSuchGraph) return status;
  NearMiss near_miss(name);
  const std::shared_lock lock(mutex_);
  for (const auto& [other, graph] : graphs_) {
    if (may_suggest(other)) near_miss.Consider(other);
  }
  return absl::NotFoundError(kNoSuchGraph + near_miss.Hint());
}

std::vector<std::shared_ptr<LiveGraph>> Catalog::List() const {
  const std::shared_lock lock(mutex_);
  std::vector<std::shared_ptr<LiveGraph>> graphs;
  graphs.reserve(graphs_.size());
  for (const auto& [name, graph] : graphs_) graphs.push_back(graph);
  return graphs;
}

absl::Status Catalog::CheckRoom(std::string_view name, bool replace, size_t arriving) const {
  PK_RETURN_IF_ERROR(CheckGraphName(name));
  const std::shared_lock lock(mutex_);
  if (!graphs_.contains(name)) {
    return CheckLimit(graphs_.size() + arriving + 1, environment_.limits.max_graphs, "graphs",
                      "--max-graphs");
  }
  if (replace) return absl::OkStatus();
  return absl::AlreadyExistsError("it exists already; replace it, sync it, or choose another name");
}

void Catalog::Put(std::shared_ptr<LiveGraph> graph) {
  const std::string uid = graph->identity().uid;
  {
    const std::scoped_lock lock(mutex_);
    graphs_[graph->identity().name].swap(graph);
  }
  if (!graph) return;
  graph->Close(absl::AbortedError(graph->identity().uid == uid
                                      ? "the server fell behind and read it afresh; watch again"
                                      : "it was replaced; watch the new one"));
}

absl::StatusOr<std::shared_ptr<LiveGraph>> Catalog::Remove(std::string_view name) {
  PK_ASSIGN_OR_RETURN(std::shared_ptr<LiveGraph> graph, Find(name));
  {
    const std::scoped_lock lock(mutex_);
    const auto found = graphs_.find(name);
    if (found != graphs_.end() && found->second == graph) graphs_.erase(found);
  }
  graph->Close(absl::NotFoundError("it was deleted"));
  return graph;
}

}  // namespace pathkeeper
