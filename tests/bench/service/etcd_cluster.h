#ifndef PATHKEEPER_TESTS_BENCH_SERVICE_ETCD_CLUSTER_H_
#define PATHKEEPER_TESTS_BENCH_SERVICE_ETCD_CLUSTER_H_

#include <deque>
#include <string>
#include <vector>

#include "pathkeeper/tests/bench/scratch_folder.h"
#include "pathkeeper/tests/bench/service/server_process.h"

namespace pathkeeper::bench {

// A TCP socket, which is closed with this object.
class Socket {
 public:
  Socket();
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  // Takes a free address on loopback, which a listener can take too, but nobody else is given.
  std::string Reserve() const;

  // Sends `request` to a port on loopback, and returns all that comes back.
  std::string Exchange(const std::string& address, const std::string& request) const;

 private:
  const int descriptor_;
};

// Three members on loopback, with etcd's default settings. They may not have a leader yet.
class EtcdCluster {
 public:
  EtcdCluster();

  const std::vector<std::string>& addresses() const { return addresses_; }
  std::vector<std::string> flags() const;  // For a server.

 private:
  const ScratchFolder folder_;
  std::deque<Socket> reserved_;
  std::vector<std::string> addresses_;
  std::deque<ChildProcess> members_;
};

// The value of a series without labels at a member's address, or at a server's for metrics.
double Scrape(const std::string& address, const std::string& series);

std::string MetricsAddress(const ServerProcess& server);

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_SERVICE_ETCD_CLUSTER_H_
