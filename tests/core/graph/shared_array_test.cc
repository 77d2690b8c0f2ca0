#include "pathkeeper/core/graph/shared_array.h"

#include <set>
#include <utility>
#include <vector>

#include "gmock/gmock.h"

#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {
namespace {

std::vector<int> Items(const SharedArray<int>& array) { return {array.begin(), array.end()}; }

TEST(SharedArray, CopiesKeepWhatTheySawThroughRandomWrites) {
  Random random(1);
  SharedArray<int> array(200, 0);
  std::vector<int> model(200, 0);
  std::vector<std::pair<SharedArray<int>, std::vector<int>>> snapshots(5);
  for (int step = 1; step < 5000; ++step) {
    const uint32_t index = random.Below(model.size());
    if (random.Chance(0.02)) {
      model.resize(model.size() + 2, step);
      array.Grow(model.size(), step);
    } else if (random.Chance(0.3)) {
      array.MutableUnreported()[index] = model[index] = step;
      array.ReportWrites(std::span(&index, 1));
    } else {
      array.Mutable(index) = model[index] = step;
    }
    ASSERT_EQ(Items(array), model);
    if (random.Chance(0.5)) {
      auto& snapshot = snapshots[random.Below(1 + random.Below(snapshots.size()))];
      ASSERT_EQ(Items(snapshot.first), snapshot.second);
      snapshot = {array, model};
    }
  }
}

TEST(SharedArray, AWriterThatPublishesEachChangeAlternatesBetweenTwoBuffers) {
  SharedArray<int> array(1000, 0);
  SharedArray<int> published = array;
  std::set<const int*> buffers;
  for (size_t i = 0; i < 1000; ++i) {
    array.Mutable(i) = 1;
    published = array;
    buffers.insert(published.data());
  }
  EXPECT_EQ(buffers.size(), 2);
  EXPECT_EQ(array.MemoryUsage(), sizeof(int) * 2 * 1000);
}

TEST(SharedArray, GoesBackToAnyCopyOfItselfThroughRandomWrites) {
  Random random(2);
  SharedArray<int> array(400, 0);
  std::vector<int> model(400, 0);
  std::vector<std::pair<SharedArray<int>, std::vector<int>>> snapshots(3, {array, model});
  for (int step = 1; step < 5000; ++step) {
    auto& snapshot = snapshots[random.Below(1 + random.Below(snapshots.size()))];
    ASSERT_EQ(Items(snapshot.first), snapshot.second);
    if (random.Chance(0.2)) {
      array = snapshot.first;
      model = snapshot.second;
    } else if (random.Chance(0.3)) {
      snapshot = {array, model};
    } else if (random.Chance(0.1)) {
      model.resize(model.size() + 2, step);
      array.Grow(model.size(), step);
      array.Mutable(model.size() - 1) = model.back() = -step;
    } else {
      const uint32_t index = random.Below(model.size());
      array.Mutable(index) = model[index] = step;
    }
    ASSERT_EQ(Items(array), model);
  }
}

TEST(SharedArray, WritesThatAreUndoneLeaveItsTwoBuffers) {
  SharedArray<int> array(1000, 0);
  const SharedArray<int> published = array;
  EXPECT_GT(array.BytesToWrite(), 0);
  for (size_t i = 0; i < 10; ++i) {
    array.Mutable(i) = 1;
    array = published;
    EXPECT_EQ(array.BytesToWrite(), 0);
  }
  array.Mutable(999) = 1;
  EXPECT_EQ(std::count(array.begin(), array.end(), 1), 1);
}

TEST(SharedArray, GivesUpASpareThatFallsFarBehind) {
  SharedArray<int> array(1000, 0);
  const SharedArray<int> reader = array;
  for (size_t i = 0; i < 1000; ++i) array.Mutable(i) = 1;
  EXPECT_EQ(array.MemoryUsage(), sizeof(int) * 1000);
  EXPECT_THAT(Items(reader), testing::Each(0));
}

}  // namespace
}  // namespace pathkeeper
