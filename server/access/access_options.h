#ifndef PATHKEEPER_SERVER_ACCESS_ACCESS_OPTIONS_H_
#define PATHKEEPER_SERVER_ACCESS_ACCESS_OPTIONS_H_

#include <string>

namespace pathkeeper {

// The flags that say who may call. Each string is a file's path, or empty.
struct AccessOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tokens;
  bool allow_anonymous = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_ACCESS_ACCESS_OPTIONS_H_
