#ifndef PATHKEEPER_TESTS_BENCH_RACE_H_
#define PATHKEEPER_TESTS_BENCH_RACE_H_

// How every benchmark is run: as a race, whose runners take turns so that a noisy moment falls on
// all of them alike, and must give the same answers.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace pathkeeper::bench {

// One runner's turn: a series of operations, of which only the operations themselves are timed.
class Lap {
 public:
  template <typename Operation>
  decltype(auto) Time(Operation&& operation) {
    const Timing timing{*this};
    return std::forward<Operation>(operation)();
  }

  // For an operation that was timed in another way.
  void Add(double seconds) { seconds_.push_back(seconds); }

  // Runners that answer one question must give the same series of answers in each round.
  void Answer(const std::string& question, int64_t answer) { answers_[question].push_back(answer); }

  const std::vector<double>& seconds() const { return seconds_; }
  double mean() const;
  const std::map<std::string, std::vector<int64_t>>& answers() const { return answers_; }

 private:
  struct Timing {
    ~Timing() { lap.Add(std::chrono::duration<double>(Clock::now() - start).count()); }

    using Clock = std::chrono::steady_clock;
    Lap& lap;
    Clock::time_point start = Clock::now();
  };

  std::vector<double> seconds_;
  std::map<std::string, std::vector<int64_t>> answers_;
};

// Each runner becomes a counter with its name: the mean seconds of an operation, as the median of
// the rounds. A lap without operations gives none.
class Race {
 public:
  using Runner = std::function<void(Lap&)>;
  using Figures = std::map<std::string, double>;

  void Enter(std::string name, Runner runner) {
    runners_.emplace_back(std::move(name), std::move(runner));
  }

  // Adds a value to a further counter, which is the median of its values.
  void Note(const std::string& name, double value) { samples_[name].push_back(value); }

  // Runs the runners entered so far, and forgets them. Throws if their answers differ.
  void Run(size_t rounds);

  // For a close race. After a few rounds, all but `favourite` drop out if they take over twice as
  // long as the best. The rest are then moments apart, and run on for a few seconds. Each
  // one's figure is then the favourite's, times the median of their ratio within a round.
  void RunToAFinish(std::string_view favourite);

  Figures figures() const;

 private:
  void RunRound();

  std::vector<std::pair<std::string, Runner>> runners_;
  std::map<std::string, std::vector<double>> samples_;
};

// Registers a benchmark, whose `body` sets up a race and runs it. What it throws is its error.
// Returns true, so that a constant can be initialised with it.
bool Register(const std::string& name, std::function<void(Race&)> body);

// The value that `share` of the samples do not exceed. Requires some.
double Quantile(std::vector<double> samples, double share);

inline void Require(bool condition, const std::string& what) {
  if (!condition) throw std::runtime_error("not true: " + what);
}

inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_RACE_H_
