#ifndef PATHKEEPER_SERVER_STORE_ETCD_ETCD_OPTIONS_H_
#define PATHKEEPER_SERVER_STORE_ETCD_ETCD_OPTIONS_H_

#include <string>
#include <vector>

namespace pathkeeper {

struct EtcdOptions {
  std::vector<std::string> members;  // Each HOST:PORT. Empty for no etcd.
  std::string prefix = "/pathkeeper";
  double timeout_seconds = 5;  // For one request, with all its attempts.

  // PEM files. `ca` turns TLS on.
  std::string ca;
  std::string cert;
  std::string key;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_ETCD_ETCD_OPTIONS_H_
