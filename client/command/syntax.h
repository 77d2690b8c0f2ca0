#ifndef PATHKEEPER_CLIENT_COMMAND_SYNTAX_H_
#define PATHKEEPER_CLIENT_COMMAND_SYNTAX_H_

// How a command states its arguments and flags. The parser, the help and the shell completion are
// all made from this.

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"

namespace pathkeeper::command {

// An error in how the command was written, as opposed to a refusal of what it asked.
absl::Status UsageError(const std::string& message);
bool IsUsageError(const absl::Status& status);

// What a parameter takes, and where that goes.
struct Value {
  std::string name;  // For the help, such as "NODE". Empty for a switch.
  std::function<absl::Status(const std::string&)> set;
  std::vector<std::string> suggestions;
};

Value Switch(std::function<void()> set);
Value Switch(bool* target);
Value Text(std::string name, std::function<void(const std::string&)> set);  // UTF-8, not empty.
Value Text(std::string name, std::string* target);
Value File(std::string* target);
Value Number(std::string name, std::function<void(double)> set);
Value Whole(std::string name, uint64_t most, std::function<void(uint64_t)> set);
Value Count(std::function<void(uint32_t)> set);
Value Bandwidth(std::function<void(double)> set);  // Bits a second, such as 1e9, 400M or 2.5G.
Value Seconds(std::function<void(double)> set);    // Positive, such as 1.5, 200ms or 2m.
Value OneOf(std::string name, std::vector<std::string> choices,
            std::function<void(const std::string&)> set);

struct Parameter {
  Parameter& Required() {
    required = true;
    return *this;
  }
  Parameter& Repeatable() {
    repeatable = true;
    return *this;
  }
  Parameter& Excludes(std::string other) {
    excludes.push_back(std::move(other));
    return *this;
  }

  std::string flag;  // Such as "--cost" or "-o,--output". Empty for a positional argument.
  Value value;
  std::string help;
  std::string group;
  bool required = false;
  bool repeatable = false;            // Each use counts. Otherwise only the last does.
  std::vector<std::string> excludes;  // Flags declared earlier.
};

class Syntax {
 public:
  void Argument(Value value, std::string help) {
    Flag("", std::move(value), std::move(help)).Required();
  }
  void OptionalArgument(Value value, std::string help) {
    Flag("", std::move(value), std::move(help));
  }
  Parameter& Flag(std::string flag, Value value, std::string help) {
    parameters_.push_back({std::move(flag), std::move(value), std::move(help), group_});
    return parameters_.back();
  }

  // The heading in the help for the flags that follow.
  void Group(std::string title) { group_ = std::move(title); }

  void Example(std::string line) { examples_.push_back(std::move(line)); }

  const std::deque<Parameter>& parameters() const { return parameters_; }
  const std::vector<std::string>& examples() const { return examples_; }

 private:
  std::deque<Parameter> parameters_;
  std::vector<std::string> examples_;
  std::string group_ = "Options";
};

}  // namespace pathkeeper::command

#endif  // PATHKEEPER_CLIENT_COMMAND_SYNTAX_H_
