#include "pathkeeper/tests/bench/service/server_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "grpcpp/create_channel.h"

#include "pathkeeper/proto/lock_checker.h"
#include "pathkeeper/tests/bench/race.h"

namespace pathkeeper::bench {
namespace {

std::vector<std::string> OwnProgram(const std::string& name, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(),
                   std::filesystem::read_symlink("/proc/self/exe").replace_filename(name));
  return arguments;
}

std::vector<std::string> OnFreePort(std::vector<std::string> flags) {
  flags.insert(flags.end(), {"--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"});
  return flags;
}

std::shared_ptr<grpc::Channel> Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

pid_t Spawn(const std::vector<std::string>& command, int log) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(log);
  Require(error == 0, command.front() + " can be started");
  return pid;
}

}  // namespace

ChildProcess::ChildProcess(const std::vector<std::string>& command, const std::string& ready) {
  std::array<int, 2> ends{};
  Require(pipe2(ends.data(), O_CLOEXEC) == 0, "a pipe can be made");
  const std::shared_ptr<FILE> log(fdopen(ends[0], "r"), std::fclose);
  pid_ = Spawn(command, ends[1]);
  std::array<char, 4096> line{};
  std::string text;
  while (text.find(ready) == std::string::npos) {
    Require(std::fgets(line.data(), line.size(), log.get()) != nullptr,
            absl::StrCat(command.front(), " starts; it says: ", text));
    text += line.data();
  }
  after_ready_ = text.substr(text.find(ready) + ready.size());
  log_reader_ = std::jthread([log] {
    while (std::fgetc(log.get()) != EOF) {
    }
  });
}

ChildProcess::~ChildProcess() {
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

double ChildProcess::ResidentBytes() const {
  double mapped_pages = 0;
  double resident_pages = 0;
  std::ifstream(absl::StrCat("/proc/", pid_, "/statm")) >> mapped_pages >> resident_pages;
  return resident_pages * getpagesize();
}

// As in the servers, so that the callers and the bare transactions do not pay for it either.
[[maybe_unused]] const bool kCheckerIsOff = [] {
  TurnOffLockChecker();
  return true;
}();

ServerProcess::ServerProcess(std::vector<std::string> flags)
    : ServerProcess("pathkeeperd", OnFreePort(std::move(flags))) {}

ServerProcess::ServerProcess(const std::string& program, std::vector<std::string> arguments)
    : ChildProcess(OwnProgram(program, std::move(arguments)), "listening on "),
      address_(after_ready().substr(0, after_ready().find_first_of(",\n"))),
      client_({.address = address_}),
      channel_(Connect(address_)) {}

}  // namespace pathkeeper::bench
