#ifndef PATHKEEPER_SERVER_ACCESS_ACCESS_H_
#define PATHKEEPER_SERVER_ACCESS_ACCESS_H_

#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/server/access/access_options.h"
#include "pathkeeper/server/access/certificates.h"
#include "pathkeeper/server/access/tokens.h"
#include "pathkeeper/server/access/watched_files.h"

namespace pathkeeper {

// The tokens and certificates in force, which follow their files. Thread-safe after Start.
class Access {
 public:
  explicit Access(AccessOptions options) : options_(std::move(options)) {}

  // Reads the files, and refuses to leave a server open to all on `listen` by accident.
  absl::Status Start(const std::string& listen, const std::string& metrics_listen);

  bool checks_tokens() const { return !options_.tokens.empty(); }

  // What the caller who sent this authorization header may do now, or UNAUTHENTICATED. Requires
  // checks_tokens().
  absl::StatusOr<std::shared_ptr<const Grants>> Identify(std::string_view authorization) const;

  // Null without TLS.
  std::shared_ptr<const Certificates> certificates() const;

 private:
  absl::Status CheckExposure(const std::string& listen, const std::string& metrics_listen) const;
  absl::StatusOr<std::string> AdoptTokens(const std::string& text);
  absl::StatusOr<std::string> AdoptCertificates(Certificates certificates);

  const AccessOptions options_;
  mutable std::mutex mutex_;
  std::shared_ptr<const TokenTable> tokens_;
  std::shared_ptr<const Certificates> certificates_;
  std::vector<WatchedFiles> files_;
  std::jthread reloader_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_ACCESS_ACCESS_H_
