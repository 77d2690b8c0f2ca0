// The only file that uses CLI11.

#include "pathkeeper/client/command/parse.h"

#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

constexpr size_t kHelpIndent = 28;
constexpr size_t kHelpWidth = 100;

constexpr char kOverview[] = R"(Examples:
  pathkeeper load net client/examples/backbone.json
  pathkeeper paths net london vienna -k 3
  pathkeeper set net lon-ams --down
  pathkeeper watch net london

Each command has its own --help.
Exit status: 0 done, 1 refused, 2 wrong usage, 3 server unreachable.)";

std::string WrapHelp(const std::string& help) {
  std::vector<std::string> lines;
  for (const absl::string_view paragraph : absl::StrSplit(help, '\n')) {
    lines.emplace_back();
    for (const absl::string_view word : absl::StrSplit(paragraph, ' ')) {
      if (kHelpIndent + lines.back().size() + word.size() >= kHelpWidth) lines.emplace_back();
      absl::StrAppend(&lines.back(), lines.back().empty() ? "" : " ", word);
    }
  }
  return absl::StrJoin(lines, "\n");
}

void Bind(const Parameter& parameter, CLI::App& app) {
  const std::string& name = parameter.flag.empty() ? parameter.value.name : parameter.flag;
  const auto set = [&parameter, &name](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      const absl::Status status = parameter.value.set(text);
      if (!status.ok()) throw CLI::ValidationError(name, std::string(status.message()));
    }
    return true;
  };
  const std::string help = WrapHelp(parameter.help + (parameter.repeatable ? " (repeatable)" : ""));
  CLI::Option* option = nullptr;
  if (parameter.value.name.empty()) {
    option = app.add_flag_callback(name, [set] { set({""}); }, help);
  } else {
    option = app.add_option(name, CLI::callback_t(set), help);
    option->multi_option_policy(parameter.repeatable ? CLI::MultiOptionPolicy::TakeAll
                                                     : CLI::MultiOptionPolicy::TakeLast);
  }
  // Even a blank text keeps CLI11 from listing types and exclusions beside the name.
  const bool shows_value = !parameter.flag.empty() && !parameter.value.name.empty();
  option->option_text(shows_value ? parameter.value.name : " ");
  option->group(parameter.group)->required(parameter.required);
  for (const std::string& other : parameter.excludes) option->excludes(other);
}

void Bind(const Syntax& syntax, CLI::App& app) {
  for (const Parameter& parameter : syntax.parameters()) Bind(parameter, app);
}

// What is wrong with the first word that CLI11 had no use for.
std::string DescribeExtra(const std::string& word, const CommandEntry* chosen,
                          const CommandList& commands, const Syntax& global) {
  NearMiss near(word.substr(0, word.find('=')));
  if (word.size() > 1 && word.starts_with('-')) {
    for (const Syntax* syntax : {&global, chosen != nullptr ? &chosen->syntax : &global}) {
      for (const Parameter& parameter : syntax->parameters()) {
        near.Consider(parameter.flag.substr(parameter.flag.find(',') + 1));
      }
    }
    return absl::StrCat("unexpected flag ", Quote(word), near.Hint());
  }
  if (chosen != nullptr) return "unexpected argument " + Quote(word);
  for (const CommandEntry& entry : commands.entries()) near.Consider(entry.name);
  return absl::StrCat("unknown command ", Quote(word), near.Hint());
}

}  // namespace

absl::StatusOr<const CommandEntry*> ParseCommandLine(int argc, const char* const* argv,
                                                     const CommandList& commands,
                                                     const Syntax& global, Output& out) {
  CLI::App app("Loads networks into pathkeeperd, changes them, and asks for routes.", "pathkeeper");
  app.get_formatter()->column_width(kHelpIndent);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.get_formatter()->label("Positionals", "Arguments");
  app.set_help_flag("-h,--help", "Show this help")->group("Global options");
  app.set_version_flag("--version", "pathkeeper " PATHKEEPER_VERSION, "Show the version")
      ->group("Global options");
  app.require_subcommand(1);
  Bind(global, app);
  const CommandEntry* chosen = nullptr;
  for (const CommandEntry& entry : commands.entries()) {
    CLI::App& command = *app.add_subcommand(entry.name, entry.summary)->group(entry.group);
    command.preparse_callback([&](size_t) { chosen = &entry; });
    command.set_help_flag();  // So that it comes last.
    Bind(entry.syntax, command);
    Bind(global, command);
    command.set_help_flag("-h,--help", "Show this help")->group("Global options");
    command.footer("Examples:\n  " + absl::StrJoin(entry.syntax.examples(), "\n  "));
  }
  app.footer(kOverview);

  try {
    app.parse(argc, argv);
    return chosen;
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    out.Write(absl::StrReplaceAll(text.str(), {{"\n\n\n", "\n\n"}}));
    return nullptr;
  } catch (const CLI::ParseError& error) {
    std::vector<std::string> extras = app.remaining(/*recurse=*/true);
    std::erase(extras, "--");
    std::string message = chosen != nullptr ? error.what() : "a command is required";
    if (!extras.empty()) message = DescribeExtra(extras[0], chosen, commands, global);
    return PointToHelp(UsageError(message), chosen);
  }
}

absl::Status PointToHelp(const absl::Status& status, const CommandEntry* command) {
  if (!IsUsageError(status)) return status;
  return UsageError(absl::StrCat(status.message(), " (see pathkeeper ",
                                 command != nullptr ? command->name + " " : "", "--help)"));
}

}  // namespace pathkeeper::command
