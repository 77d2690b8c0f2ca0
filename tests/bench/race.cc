#include "pathkeeper/tests/bench/race.h"

#include <algorithm>
#include <exception>
#include <limits>
#include <numeric>
#include <random>

#include "absl/strings/str_cat.h"
#include "benchmark/benchmark.h"

#include "pathkeeper/core/base/allocator.h"

namespace pathkeeper::bench {

double Lap::mean() const {
  return std::reduce(seconds_.begin(), seconds_.end()) / static_cast<double>(seconds_.size());
}

void Race::Run(size_t rounds) {
  for (size_t round = 0; round < rounds; ++round) RunRound();
  runners_.clear();
}

void Race::RunToAFinish(std::string_view favourite) {
  constexpr size_t kRoundsForAll = 3;
  constexpr size_t kFewestFurtherRounds = 30;
  constexpr std::chrono::seconds kShortestFinish{2};
  for (size_t round = 0; round < kRoundsForAll; ++round) RunRound();

  const Figures so_far = figures();
  double best = std::numeric_limits<double>::infinity();
  for (const auto& [name, seconds] : so_far) best = std::min(best, seconds);
  std::erase_if(runners_, [&](const auto& runner) {
    const auto figure = so_far.find(runner.first);
    return runner.first != favourite && (figure == so_far.end() || figure->second > 2 * best);
  });

  // What ran just before leaves its mark on the caches, so the order changes.
  std::mt19937 random(runners_.size());
  const auto end = std::chrono::steady_clock::now() + kShortestFinish;
  for (size_t round = 0; round < kFewestFurtherRounds || std::chrono::steady_clock::now() < end;
       ++round) {
    std::shuffle(runners_.begin(), runners_.end(), random);
    RunRound();
  }

  // A shared machine has fast and slow spells, and one runner's median may fall in either. So each
  // round is scaled to the favourite's usual pace, which keeps the ratios within that round.
  const std::vector<double> pace = samples_.at(std::string(favourite));
  const double usual = Quantile(pace, 0.5);
  for (const auto& [name, runner] : runners_) {
    std::vector<double>& samples = samples_.at(name);
    for (size_t round = 0; round < samples.size(); ++round) samples[round] *= usual / pace[round];
  }
  runners_.clear();
}

void Race::RunRound() {
  // By question: who answered first, and what.
  std::map<std::string, std::pair<std::string, std::vector<int64_t>>> known;
  for (const auto& [name, runner] : runners_) {
    Lap lap;
    runner(lap);
    for (const auto& [question, answers] : lap.answers()) {
      const auto& first = known.try_emplace(question, name, answers).first->second;
      Require(first.second == answers,
              absl::StrCat(name, " and ", first.first, " agree on the ", question));
    }
    if (!lap.seconds().empty()) Note(name, lap.mean());
  }
}

Race::Figures Race::figures() const {
  Figures figures;
  for (const auto& [name, samples] : samples_) figures[name] = Quantile(samples, 0.5);
  return figures;
}

bool Register(const std::string& name, std::function<void(Race&)> body) {
  const auto run = [body = std::move(body)](benchmark::State& state) {
    KeepSomeFreeMemory();  // As the server does, and for every runner alike.
    Race race;
    try {
      while (state.KeepRunning()) body(race);
    } catch (const std::exception& error) {
      state.SkipWithError(error.what());
    }
    for (const auto& [counter, value] : race.figures()) state.counters[counter] = value;
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps what it registers.
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->Unit(benchmark::kSecond);
  return true;
}

double Quantile(std::vector<double> samples, double share) {
  const auto place =
      samples.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(samples.size() - 1));
  std::nth_element(samples.begin(), place, samples.end());
  return *place;
}

}  // namespace pathkeeper::bench
