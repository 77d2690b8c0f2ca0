#include <csignal>
#include <cstdlib>

#include "pathkeeper/client/command/command.h"
#include "pathkeeper/client/command/parse.h"
#include "pathkeeper/client/command/session.h"
#include "pathkeeper/proto/lock_checker.h"

namespace pathkeeper::command {
namespace {

absl::Status Run(int argc, const char* const* argv, Session& session) {
  Syntax global;
  session.DeclareGlobalFlags(global);
  CommandList commands;
  commands.Group("Graphs");
  AddGraphCommands(commands);
  AddUpdateCommands(commands);
  commands.Group("Routes");
  AddPathCommands(commands);
  AddTreeCommands(commands);
  AddWatchCommand(commands);
  commands.Group("Failures and load");
  AddProtectionCommands(commands);
  commands.Group("Files");
  AddFileCommands(commands);
  AddCompletionCommand(commands, global);

  const auto chosen = ParseCommandLine(argc, argv, commands, global, session.out());
  if (!chosen.ok() || *chosen == nullptr) return chosen.status();
  return PointToHelp((*chosen)->command->Run(session), *chosen);
}

}  // namespace
}  // namespace pathkeeper::command

int main(int argc, char** argv) {
  // gRPC would log a failed handshake beside the command's own account of it.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  // A write that fails is reported, and does not kill the process in the middle of its work.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  pathkeeper::TurnOffLockChecker();
  pathkeeper::command::Session session;
  session.Exit(pathkeeper::command::Run(argc, argv, session));
}
