#ifndef PATHKEEPER_CORE_BASE_TEXT_H_
#define PATHKEEPER_CORE_BASE_TEXT_H_

// Users' text on its way into messages.

#include <cstddef>
#include <string>
#include <string_view>

namespace pathkeeper {

// Whether `text` is well-formed UTF-8.
bool IsUtf8(std::string_view text);

// `text` with control characters and bytes that are not UTF-8 written as \xNN, so that it can
// neither steer a terminal nor forge a line of a log.
std::string Printable(std::string_view text);

// Printable(text) in single quotes, cut short if it is very long.
std::string Quote(std::string_view text);

// The shortest text that reads back as `number`.
std::string NumberText(double number);

// Finds what a mistyped name was meant to be. The work is bounded: after some megabytes of names,
// it ignores the rest.
class NearMiss {
 public:
  explicit NearMiss(std::string_view typed);

  void Consider(std::string_view name);

  // "; did you mean 'name'?" for the closest name considered, or nothing if none was close.
  std::string Hint() const;

 private:
  std::string typed_;
  std::string best_;
  size_t best_distance_;
  size_t considered_bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_TEXT_H_
