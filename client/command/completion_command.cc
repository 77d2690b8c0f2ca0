#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

#include "pathkeeper/client/command/command.h"
#include "pathkeeper/client/command/session.h"

namespace pathkeeper::command {
namespace {

// It splits the line itself, because bash would split HOST:PORT at the colon.
constexpr char kBashDriver[] = R"bash(
_pathkeeper() {
  local line=${COMP_LINE:0:COMP_POINT} words word command='' position=1 pending='' server=() offer
  read -ra words <<<"$line"
  [[ $line != *' ' ]] || words+=('')
  local current=${words[-1]}
  for word in "${words[@]:1:${#words[@]}-2}"; do
    if [[ -n $pending ]]; then
      [[ $pending != --server ]] || server=(--server "$word")
      pending=''
    elif [[ $word == --server=* ]]; then
      server=("$word")
    elif [[ $word == -?* ]]; then
      _pathkeeper_offer "$command $word"
      [[ -z $offer ]] || pending=$word
    elif [[ -z $command ]]; then
      command=$word
    else
      position=$((position + 1))
    fi
  done
  if [[ -z $pending && $current == --*=* ]]; then
    pending=${current%%=*} current=${current#*=}
  fi
  [[ -n $pending || $current != -* ]] || pending=flags
  _pathkeeper_offer "$command ${pending:-$position}"
  case $offer in
    @FILE)
      compopt -o filenames 2>/dev/null
      mapfile -t COMPREPLY < <(compgen -f -- "$current")
      return
      ;;
    @GRAPH)
      offer=$("$1" "${server[@]}" --timeout 1 list --json 2>/dev/null |
        grep -o '"name":"[A-Za-z0-9._-]*"' | cut -d '"' -f 4)
      ;;
    @*) offer='' ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$current")
}
complete -F _pathkeeper pathkeeper
)bash";

std::string OfferCase(const std::string& command, const std::string& key,
                      const std::string& offer) {
  return absl::StrCat("    '", command, " ", key, "') offer='", offer, "' ;;\n");
}

// What may follow each flag or stand at each position: a list of words, or "@" and a kind of thing.
std::string OfferCases(const std::string& command, const Syntax& own, const Syntax& global) {
  std::string cases;
  std::string flags = "--help";
  int position = 0;
  for (const Syntax* syntax : {&own, &global}) {
    for (const Parameter& parameter : syntax->parameters()) {
      const Value& value = parameter.value;
      const std::string offer =
          value.suggestions.empty() ? "@" + value.name : absl::StrJoin(value.suggestions, " ");
      if (parameter.flag.empty()) cases += OfferCase(command, absl::StrCat(++position), offer);
      for (const auto flag : absl::StrSplit(parameter.flag, ',', absl::SkipEmpty())) {
        absl::StrAppend(&flags, " ", flag);
        if (!value.name.empty()) cases += OfferCase(command, std::string(flag), offer);
      }
    }
  }
  return cases + OfferCase(command, "flags", flags);
}

class CompletionCommand final : public Command {
 public:
  CompletionCommand(const CommandList& commands, const Syntax& global)
      : commands_(commands), global_(global) {}

  void Declare(Syntax& syntax) override {
    syntax.OptionalArgument(OneOf("SHELL", {"bash"}, [](const std::string&) {}), "bash");
    syntax.Example("source <(pathkeeper completion)");
    syntax.Example("pathkeeper completion > ~/.local/share/bash-completion/completions/pathkeeper");
  }

  absl::Status Run(Session& session) override {
    std::string names;
    std::string cases = OfferCases("", Syntax(), global_);
    for (const CommandEntry& entry : commands_.entries()) {
      absl::StrAppend(&names, names.empty() ? "" : " ", entry.name);
      cases += OfferCases(entry.name, entry.syntax, global_);
    }
    session.out().Write(absl::StrCat(
        "# Bash completion for pathkeeper.\n_pathkeeper_offer() {\n  case $1 in\n",
        OfferCase("", "1", names), cases, "    *) offer='' ;;\n  esac\n}\n", kBashDriver));
    return absl::OkStatus();
  }

 private:
  const CommandList& commands_;
  const Syntax& global_;
};

}  // namespace

void AddCompletionCommand(CommandList& commands, const Syntax& global) {
  commands.Add("completion", "Print a script that makes bash complete these commands",
               std::make_unique<CompletionCommand>(commands, global));
}

}  // namespace pathkeeper::command
