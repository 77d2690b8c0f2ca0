#include "pathkeeper/tests/bench/service/etcd_cluster.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace pathkeeper::bench {
namespace {

sockaddr_in OnLoopback(int port) {
  return {AF_INET, htons(static_cast<uint16_t>(port)), {htonl(INADDR_LOOPBACK)}};
}

}  // namespace

Socket::Socket() : descriptor_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {}

Socket::~Socket() { close(descriptor_); }

std::string Socket::Reserve() const {
  const int yes = 1;
  setsockopt(descriptor_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
  sockaddr_in address = OnLoopback(0);
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof(address);
  Require(bind(descriptor_, generic, size) == 0 && getsockname(descriptor_, generic, &size) == 0,
          "a port is free");
  return absl::StrCat("127.0.0.1:", ntohs(address.sin_port));
}

std::string Socket::Exchange(const std::string& address, const std::string& request) const {
  const sockaddr_in peer = OnLoopback(std::stoi(address.substr(address.find(':') + 1)));
  Require(connect(descriptor_, reinterpret_cast<const sockaddr*>(&peer), sizeof(peer)) == 0 &&
              write(descriptor_, request.data(), request.size()) > 0,
          address + " takes a request");
  std::string response;
  std::array<char, 1 << 14> part{};
  for (ssize_t size = 0; (size = read(descriptor_, part.data(), part.size())) > 0;) {
    response.append(part.data(), static_cast<size_t>(size));
  }
  return response;
}

EtcdCluster::EtcdCluster() {
  constexpr size_t kMembers = 3;
  std::vector<std::string> peers;
  std::vector<std::string> named_peers;
  for (size_t i = 0; i < kMembers; ++i) {
    addresses_.push_back(reserved_.emplace_back().Reserve());
    peers.push_back("http://" + reserved_.emplace_back().Reserve());
    named_peers.push_back(absl::StrCat(i, "=", peers[i]));
  }
  for (size_t i = 0; i < kMembers; ++i) {
    const std::vector<std::string> command = {
        "etcd",
        absl::StrCat("--name=", i),
        absl::StrCat("--data-dir=", folder_.path(), "/", i),
        "--listen-client-urls=http://" + addresses_[i],
        "--advertise-client-urls=http://" + addresses_[i],
        "--listen-peer-urls=" + peers[i],
        "--initial-advertise-peer-urls=" + peers[i],
        "--initial-cluster=" + absl::StrJoin(named_peers, ",")};
    members_.emplace_back(command, "etcd Version");
  }
}

std::vector<std::string> EtcdCluster::flags() const {
  return {"--etcd", absl::StrJoin(addresses_, ",")};
}

double Scrape(const std::string& address, const std::string& series) {
  const std::string page = Socket().Exchange(address, "GET /metrics HTTP/1.0\r\n\r\n");
  const size_t line = page.find(absl::StrCat("\n", series, " "));
  Require(line != std::string::npos, absl::StrCat(address, " has ", series));
  return std::stod(page.substr(line + series.size() + 2, 40));
}

std::string MetricsAddress(const ServerProcess& server) {
  const std::string& line = server.after_ready();
  const size_t begin = line.rfind(' ') + 1;
  return line.substr(begin, line.find('\n') - begin);
}

}  // namespace pathkeeper::bench
