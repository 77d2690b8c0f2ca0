#ifndef PATHKEEPER_SERVER_GRPC_GATE_H_
#define PATHKEEPER_SERVER_GRPC_GATE_H_

#include <functional>
#include <memory>
#include <string_view>

#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"

#include "pathkeeper/server/access/access.h"

namespace pathkeeper {

// The credentials of the listening port. They make each handshake with the certificates then in
// force and, if there are tokens, turn away every call but health that lacks a known one. That
// happens on a call's headers, before its request is read or a handler is chosen, so it covers
// reflection and any call yet to be written.
//
// `access` must be started, and they must outlive the server. `on_refusal` gets the last part of
// the method's name, as the caller wrote it, and must not block.
std::shared_ptr<grpc::ServerCredentials> NewGate(const Access& access,
                                                 std::function<void(std::string_view)> on_refusal);

// The call's authorization header, which lasts as long as the call. Empty if it has none.
std::string_view AuthorizationOf(const grpc::ServerContextBase& context);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_GRPC_GATE_H_
