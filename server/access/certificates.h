#ifndef PATHKEEPER_SERVER_ACCESS_CERTIFICATES_H_
#define PATHKEEPER_SERVER_ACCESS_CERTIFICATES_H_

#include <string>

#include "absl/status/statusor.h"

namespace pathkeeper {

// What the server needs for TLS, as PEM text.
struct Certificates {
  std::string chain;
  std::string key;
  std::string client_ca;  // Empty unless clients must show a certificate.
};

// Returns when the server's certificate expires or, naming the flag at fault, why no handshake
// could succeed. gRPC itself finds that out only once it has dropped the certificates that worked.
absl::StatusOr<std::string> CheckCertificates(const Certificates& certificates, bool mutual);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_ACCESS_CERTIFICATES_H_
