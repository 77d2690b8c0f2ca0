#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <variant>

#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/proto/lock_checker.h"
#include "pathkeeper/server/calls/options.h"
#include "pathkeeper/server/main/log.h"
#include "pathkeeper/server/main/server.h"

namespace {

// Work that cannot be interrupted, such as a long load, is abandoned after this long.
constexpr std::chrono::seconds kLongestStop{4};

// Returns a token that is stopped by SIGTERM or SIGINT. Call it before starting any other thread.
std::stop_token StopOnSignal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const std::stop_source source;
  std::thread([signals, source] {
    int signal = 0;
    sigwait(&signals, &signal);
    source.request_stop();
    std::this_thread::sleep_for(kLongestStop);
    std::_Exit(EXIT_SUCCESS);
  }).detach();
  return source.get_token();
}

}  // namespace

int main(int argc, char** argv) {
  std::variant<pathkeeper::ServerOptions, int> options = pathkeeper::ParseServerOptions(argc, argv);
  if (const int* exit_status = std::get_if<int>(&options)) return *exit_status;
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on the size of files is then like a full disk.
  pathkeeper::KeepSomeFreeMemory();
  pathkeeper::TurnOffLockChecker();
  const std::stop_token stop = StopOnSignal();
  pathkeeper::StartLogging(std::get<pathkeeper::ServerOptions>(options));

  const auto server =
      pathkeeper::Server::Start(std::get<pathkeeper::ServerOptions>(std::move(options)));
  if (!server.ok()) {
    spdlog::error("{}", std::string(server.status().message()));
    return EXIT_FAILURE;
  }
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait(lock, stop, [] { return false; });
  spdlog::info("stopping");
  return EXIT_SUCCESS;
}
