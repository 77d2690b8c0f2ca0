#ifndef PATHKEEPER_CORE_BASE_SPELLING_H_
#define PATHKEEPER_CORE_BASE_SPELLING_H_

#include <string>
#include <string_view>

namespace pathkeeper {

// What names that look alike to a reader have in common: `name` in lower case and ordinary width,
// without accents, spaces and characters that do not show.
std::string PlainSpelling(std::string_view name);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_SPELLING_H_
