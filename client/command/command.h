#ifndef PATHKEEPER_CLIENT_COMMAND_COMMAND_H_
#define PATHKEEPER_CLIENT_COMMAND_COMMAND_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/client/command/syntax.h"

namespace pathkeeper::command {

class Session;

// One of the words that follow `pathkeeper`.
class Command {
 public:
  virtual ~Command() = default;

  // Binds the parameters to the command's own members, which are set by the time of Run().
  virtual void Declare(Syntax& syntax) = 0;

  virtual absl::Status Run(Session& session) = 0;
};

struct CommandEntry {
  std::string name;
  std::string summary;
  std::string group;
  std::unique_ptr<Command> command;
  Syntax syntax;
};

// The commands, in the order of the help.
class CommandList {
 public:
  // The heading in the help for the commands that follow.
  void Group(std::string title) { group_ = std::move(title); }

  void Add(std::string name, std::string summary, std::unique_ptr<Command> command) {
    entries_.push_back({std::move(name), std::move(summary), group_, std::move(command)});
    entries_.back().command->Declare(entries_.back().syntax);
  }

  const std::vector<CommandEntry>& entries() const { return entries_; }

 private:
  std::vector<CommandEntry> entries_;
  std::string group_;
};

// Each is in the file of its name.
void AddGraphCommands(CommandList& commands);
void AddUpdateCommands(CommandList& commands);
void AddPathCommands(CommandList& commands);
void AddTreeCommands(CommandList& commands);
void AddWatchCommand(CommandList& commands);
void AddProtectionCommands(CommandList& commands);
void AddFileCommands(CommandList& commands);

// `commands` and `global` must outlive the command.
void AddCompletionCommand(CommandList& commands, const Syntax& global);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_COMMAND_H_
