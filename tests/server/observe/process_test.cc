#include "pathkeeper/server/observe/process.h"

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "gtest/gtest.h"

namespace pathkeeper {
namespace {

class ControlGroupTest : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(root_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(root_); }

  void Put(const std::string& file, const std::string& text) const {
    const std::filesystem::path path = root_ + file;
    create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }

  std::string root_ = testing::TempDir() + "groups-XXXXXX";
};

TEST_F(ControlGroupTest, TheTightestGroupAboveTheProcessSetsTheLimit) {
  Put("/proc/self/cgroup", "0::/pods/pod/server");
  Put("/sys/fs/cgroup/pods/pod/server/memory.max", "max");
  EXPECT_EQ(ControlGroupLimit(root_), SIZE_MAX);
  Put("/sys/fs/cgroup/pods/pod/memory.max", "3000");
  Put("/sys/fs/cgroup/pods/memory.max", "2000");
  Put("/sys/fs/cgroup/other/memory.max", "1000");
  EXPECT_EQ(ControlGroupLimit(root_), 2000);
}

TEST_F(ControlGroupTest, AContainerSeesItsOwnGroupAtTheTopInEitherVersion) {
  Put("/proc/self/cgroup", "0::/");
  Put("/sys/fs/cgroup/memory.max", "4000");
  EXPECT_EQ(ControlGroupLimit(root_), 4000);
  Put("/proc/self/cgroup", "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc");
  Put("/sys/fs/cgroup/memory/memory.limit_in_bytes", "5000");
  EXPECT_EQ(ControlGroupLimit(root_), 5000);
}

}  // namespace
}  // namespace pathkeeper
