#include "pathkeeper/tests/support/data_files.h"

#include <cstdlib>

namespace pathkeeper {

std::filesystem::path ProjectFile(std::string_view name) {
  return std::filesystem::path(PATHKEEPER_SOURCE_DIR) / name;
}

std::filesystem::path RealNetworkFile(std::string_view name) {
  const char* folder = std::getenv("PATHKEEPER_DATA");
  return (folder != nullptr ? folder : ProjectFile("../shared/data")) / name;
}

}  // namespace pathkeeper
