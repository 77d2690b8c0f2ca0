#ifndef PATHKEEPER_TESTS_BENCH_SERVICE_SERVER_PROCESS_H_
#define PATHKEEPER_TESTS_BENCH_SERVICE_SERVER_PROCESS_H_

#include <sys/types.h>

#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "grpcpp/channel.h"

#include "pathkeeper/client/library/client.h"

namespace pathkeeper::bench {

// A program in the background, whose log is read and dropped. It is killed with this object.
class ChildProcess {
 public:
  // Returns once a line of the log has `ready` in it, and throws if none does.
  ChildProcess(const std::vector<std::string>& command, const std::string& ready);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  const std::string& after_ready() const { return after_ready_; }  // The rest of that line.
  double ResidentBytes() const;

 private:
  pid_t pid_ = 0;
  std::string after_ready_;
  std::jthread log_reader_;
};

// A server among our own programs, on a free port of the loopback interface.
class ServerProcess : public ChildProcess {
 public:
  // pathkeeperd, with further flags.
  explicit ServerProcess(std::vector<std::string> flags = {});
  ServerProcess(const std::string& program, std::vector<std::string> arguments);

  const std::string& address() const { return address_; }
  const client::Client& client() const { return client_; }
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }  // Another connection.

 private:
  const std::string address_;
  const client::Client client_;
  const std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_SERVICE_SERVER_PROCESS_H_
