#ifndef PATHKEEPER_CLIENT_LIBRARY_OPTIONS_H_
#define PATHKEEPER_CLIENT_LIBRARY_OPTIONS_H_

#include <cstdint>
#include <stop_token>
#include <string>

#include "absl/time/time.h"

namespace pathkeeper::client {

// How to reach the server.
struct ConnectionOptions {
  // HOST:PORT, or any target that gRPC knows, such as unix:PATH. A proxy named by the environment
  // is used, but never for this machine.
  //
  // Or several, with commas between them, of servers that share their graphs. The client starts
  // with the first, and stays with a server until it is unavailable or lets a deadline pass.
  std::string address = "127.0.0.1:50051";

  // Answer no query or watch from a state older than this client has written or seen, whichever
  // server it goes to. One that is behind and cannot catch up is then UNAVAILABLE.
  bool read_own_writes = true;

  // A server that has not answered a new connection by then is UNAVAILABLE.
  absl::Duration connect_timeout = absl::Seconds(5);

  // While a call is open, a silent server is probed this often, so that a dead one is noticed.
  absl::Duration keepalive = absl::Seconds(30);

  // The bearer token, or a file that holds it and then takes precedence. Without TLS it is sent
  // only to this machine, unless `allow_plaintext_token` is set.
  std::string token;
  std::string token_file;
  bool allow_plaintext_token = false;

  // Any of the strings below turns TLS on as well. The files hold PEM. A new call sees a change to
  // them, or to `token_file`, within a second.
  bool tls = false;
  std::string tls_ca;  // Who may vouch for the server, instead of the system's authorities.
  std::string tls_client_cert;
  std::string tls_client_key;
  std::string tls_server_name;  // The name to expect in its certificate, if not that of `address`.
};

// The defaults, overridden by PATHKEEPER_SERVER and, for the token and TLS, by the variable named
// after each field, such as PATHKEEPER_TLS_CA.
ConnectionOptions ConnectionOptionsFromEnvironment();

// What may end one call early. The server stops its work too.
struct CallOptions {
  // Then the call ends with DEADLINE_EXCEEDED.
  absl::Time deadline = absl::InfiniteFuture();

  // Lets another thread end the call with CANCELLED.
  std::stop_token stop;

  // Wait, up to the deadline, for a server that cannot be reached, instead of failing at once.
  bool wait_for_server = false;

  // For a query or watch: wait until the graph has this revision. Or else, with `latest`, until the
  // server has all that any client wrote before, which costs it a request to etcd.
  uint64_t min_revision = 0;
  bool latest = false;
};

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_OPTIONS_H_
