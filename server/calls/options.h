#ifndef PATHKEEPER_SERVER_CALLS_OPTIONS_H_
#define PATHKEEPER_SERVER_CALLS_OPTIONS_H_

#include <cstddef>
#include <string>
#include <variant>
#include <vector>

#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/server/access/access_options.h"
#include "pathkeeper/server/store/etcd/etcd_options.h"

namespace pathkeeper {

struct ServerOptions {
  struct Load {
    std::string graph;
    std::string file;
  };

  std::string listen = "127.0.0.1:50051";
  std::string metrics_listen = "127.0.0.1:9464";  // Empty for no metrics.
  std::vector<Load> loads;
  std::string data_dir;  // Without this or etcd, graphs are kept in memory only.
  EtcdOptions etcd;
  size_t snapshot_after_bytes = size_t{1} << 20;
  double audit_seconds = 1;         // The least pause between audits of tracked trees. 0 for none.
  std::string log_format = "text";  // Or "json".
  AccessOptions access;

  Limits limits;
  size_t max_memory = 0;  // 0 for most of what the container, or else the machine, has.
  size_t max_streams = 100'000;
  size_t max_queued_queries = 10'000;
  size_t max_queued_writes = 10'000;
  size_t max_message_bytes = 0;  // 0 for a share of `max_memory`.
  double max_stall_seconds = 300;
};

// Reads flags, the configuration file and PATHKEEPER_* variables, in that order of precedence.
// After --help or a mistake, which it prints, it returns the status to exit with.
std::variant<ServerOptions, int> ParseServerOptions(int argc, const char* const* argv);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_OPTIONS_H_
