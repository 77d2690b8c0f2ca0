#ifndef PATHKEEPER_CLIENT_COMMAND_PARSE_H_
#define PATHKEEPER_CLIENT_COMMAND_PARSE_H_

#include "absl/status/statusor.h"

#include "pathkeeper/client/command/command.h"
#include "pathkeeper/client/command/output.h"
#include "pathkeeper/client/command/syntax.h"

namespace pathkeeper::command {

// Sets the parameters that the command line gives, and returns the command to run. Returns null
// after writing to `out` the help or the version, if that was asked for. Errors are UsageError()s.
absl::StatusOr<const CommandEntry*> ParseCommandLine(int argc, const char* const* argv,
                                                     const CommandList& commands,
                                                     const Syntax& global, Output& out);

// `status`, with a pointer to the command's help if it is a UsageError().
absl::Status PointToHelp(const absl::Status& status, const CommandEntry* command);

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_PARSE_H_
