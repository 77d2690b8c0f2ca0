#ifndef PATHKEEPER_CLIENT_COMMAND_SESSION_H_
#define PATHKEEPER_CLIENT_COMMAND_SESSION_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/time/time.h"

#include "pathkeeper/client/command/json_writer.h"
#include "pathkeeper/client/command/output.h"
#include "pathkeeper/client/command/syntax.h"
#include "pathkeeper/client/library/client.h"

namespace pathkeeper::command {

// What every command has: the global flags, the server and standard output.
class Session {
 public:
  Session();

  void DeclareGlobalFlags(Syntax& syntax);

  const client::Client& client();
  const std::string& address() const { return connection_.address; }

  // The time of --timeout runs from the first call of this, so reading a file does not count.
  const client::CallOptions& call();

  Output& out() { return out_; }

  // Null unless --json was given.
  JsonWriter* json() { return wants_json_ ? &json_ : nullptr; }

  // Prints a line of the result for people.
  void Say(const std::string& line);

  // From now on, Name() gives the labels of this graph's nodes.
  absl::Status UseLabels(const std::string& graph);

  // What to call a node in a table.
  const std::string& Name(const std::string& node) const;

  // Flushes the output, reports `status`, and ends the process with the exit status that it stands
  // for. May be called from any thread that has the output to itself.
  [[noreturn]] void Exit(absl::Status status);

 private:
  client::ConnectionOptions connection_;
  absl::Duration timeout_ = absl::InfiniteDuration();
  uint64_t min_revision_ = 0;
  bool latest_ = false;
  bool wants_json_ = false;

  std::optional<client::Client> client_;
  std::optional<client::CallOptions> call_;
  Output out_;
  JsonWriter json_{out_};
  absl::flat_hash_map<std::string, std::string> labels_;
};

// Prints the header's notices on standard error.
void TellNotices(const v1::Header& header);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_SESSION_H_
