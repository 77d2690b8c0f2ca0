#ifndef PATHKEEPER_TESTS_SUPPORT_DATA_FILES_H_
#define PATHKEEPER_TESTS_SUPPORT_DATA_FILES_H_

#include <filesystem>
#include <string_view>

namespace pathkeeper {

// A file of the checkout, by its path from the top.
std::filesystem::path ProjectFile(std::string_view name);

// A file among the real networks, which lie outside the project: in $PATHKEEPER_DATA, or else in
// shared/data beside the checkout. A test that finds it absent skips itself and names it.
std::filesystem::path RealNetworkFile(std::string_view name);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SUPPORT_DATA_FILES_H_
