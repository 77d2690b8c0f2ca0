#ifndef PATHKEEPER_CLIENT_LIBRARY_CREDENTIALS_H_
#define PATHKEEPER_CLIENT_LIBRARY_CREDENTIALS_H_

// Turns ConnectionOptions into the secrets that a connection and its calls need. No error holds
// one.

#include <string>

#include "absl/status/statusor.h"

#include "pathkeeper/client/library/options.h"

namespace pathkeeper::client {

// PEM text. Each is empty if its file was not named.
struct TlsFiles {
  std::string ca;
  std::string certificate;
  std::string key;

  friend bool operator==(const TlsFiles&, const TlsFiles&) = default;
};

bool UsesTls(const ConnectionOptions& options);

absl::StatusOr<TlsFiles> ReadTlsFiles(const ConnectionOptions& options);

// The token to send, which may be none, or FAILED_PRECONDITION if others could read it on its way.
absl::StatusOr<std::string> ReadToken(const ConnectionOptions& options);

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_CREDENTIALS_H_
