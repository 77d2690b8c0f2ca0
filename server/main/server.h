#ifndef PATHKEEPER_SERVER_MAIN_SERVER_H_
#define PATHKEEPER_SERVER_MAIN_SERVER_H_

#include <memory>

#include "absl/status/statusor.h"

#include "pathkeeper/server/calls/options.h"

namespace pathkeeper {

// A running pathkeeperd. Destroying it ends the open calls and streams, and stops it.
class Server {
 public:
  // Returns once it serves, with the stored graphs restored and those of `options.loads` loaded.
  static absl::StatusOr<std::unique_ptr<Server>> Start(ServerOptions options);

  ~Server();

  int port() const;

 private:
  struct Parts;

  explicit Server(ServerOptions options);

  absl::Status Listen();

  const std::unique_ptr<Parts> parts_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_MAIN_SERVER_H_
