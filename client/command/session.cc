#include "pathkeeper/client/command/session.h"

#include <unistd.h>

#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

enum ExitStatus { kDone = 0, kRefused = 1, kWrongUsage = 2, kUnreachable = 3 };

}  // namespace

Session::Session()
    : connection_(client::ConnectionOptionsFromEnvironment()),
      out_(STDOUT_FILENO, "standard output") {
  connection_.connect_timeout = absl::Seconds(3);
}

void Session::DeclareGlobalFlags(Syntax& syntax) {
  syntax.Group("Global options");
  syntax.Flag("--server", Text("HOST:PORT", &connection_.address),
              "One, or several with commas. Default: PATHKEEPER_SERVER, or " +
                  client::ConnectionOptions().address);
  syntax.Flag("--json", Switch(&wants_json_), "Print JSON instead of a table");
  syntax.Flag("--timeout", Seconds([this](double seconds) { timeout_ = absl::Seconds(seconds); }),
              "Give the server at most this long");
  syntax.Flag("--min-revision",
              Whole("REVISION", UINT64_MAX, [this](uint64_t least) { min_revision_ = least; }),
              "Read a graph only once it has this revision");
  syntax
      .Flag("--latest", Switch(&latest_), "Or once it has all that was written through any server")
      .Excludes("--min-revision");
  syntax.Group("Access (or PATHKEEPER_TOKEN_FILE, PATHKEEPER_TLS_CA and so on)");
  syntax.Flag("--token-file", File(&connection_.token_file),
              "Holds the token. Default: the token in PATHKEEPER_TOKEN");
  syntax.Flag("--allow-plaintext-token", Switch(&connection_.allow_plaintext_token),
              "Send it beyond loopback without TLS");
  syntax.Flag("--tls", Switch(&connection_.tls), "Use TLS, as any of the following does");
  syntax.Flag("--tls-ca", File(&connection_.tls_ca), "Trust these authorities, not the system's");
  syntax.Flag("--tls-client-cert", File(&connection_.tls_client_cert), "Show this certificate");
  syntax.Flag("--tls-client-key", File(&connection_.tls_client_key), "Its private key");
  syntax.Flag("--tls-server-name", Text("NAME", &connection_.tls_server_name),
              "Expect this name in the server's certificate");
}

const client::Client& Session::client() {
  if (!client_) client_.emplace(connection_);
  return *client_;
}

const client::CallOptions& Session::call() {
  if (!call_) {
    call_ = {.deadline = absl::Now() + timeout_, .min_revision = min_revision_, .latest = latest_};
  }
  return *call_;
}

void Session::Say(const std::string& line) {
  out_.Write(Printable(line));
  out_.Write('\n');
}

absl::Status Session::UseLabels(const std::string& graph) {
  PK_ASSIGN_OR_RETURN(const auto downloaded, client().DownloadGraph(graph, call()));
  absl::flat_hash_map<std::string, int> uses;
  for (size_t i = 0; i < downloaded.data.node_count(); ++i) {
    const Node node = downloaded.data.node(i);
    ++uses[node.id];
    if (node.label.empty() || node.label == node.id) continue;
    ++uses[node.label];
    labels_[node.id] = node.label;
  }
  for (auto& [id, label] : labels_) {
    if (uses[label] > 1) absl::StrAppend(&label, " (", id, ")");
  }
  return absl::OkStatus();
}

const std::string& Session::Name(const std::string& node) const {
  const auto found = labels_.find(node);
  return found == labels_.end() ? node : found->second;
}

void Session::Exit(absl::Status status) {
  status.Update(out_.Finish());
  ExitStatus exit_status = kRefused;
  if (status.ok()) {
    exit_status = kDone;
  } else if (absl::IsUnavailable(status)) {
    Tell(status);
    Tell("check that pathkeeperd is running, or name another with --server or PATHKEEPER_SERVER");
    exit_status = kUnreachable;
  } else if (absl::IsUnauthenticated(status)) {
    Tell(status);
    Tell("give a token that the server knows with --token-file or PATHKEEPER_TOKEN");
  } else if (absl::IsDeadlineExceeded(status) && timeout_ != absl::InfiniteDuration()) {
    Tell(absl::StrCat("the deadline passed after ", absl::FormatDuration(timeout_),
                      "; allow more with --timeout"));
  } else {
    Tell(status);
    if (IsUsageError(status)) exit_status = kWrongUsage;
  }
  // Another thread may be waiting for input that never comes, so nothing is torn down.
  std::quick_exit(exit_status);
}

void TellNotices(const v1::Header& header) {
  for (const std::string& notice : header.notices()) Tell("note: " + notice);
}

}  // namespace pathkeeper::command
