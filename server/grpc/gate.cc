// This uses gRPC's C interface. The C++ one checks no headers on a port without TLS, and reloads
// certificates without checking them.

#include "pathkeeper/server/grpc/gate.h"

#include <mutex>
#include <span>
#include <string>
#include <utility>

#include "grpc/grpc.h"
#include "grpc/grpc_security.h"

#include "pathkeeper/server/grpc/health.h"

namespace pathkeeper {
namespace {

constexpr char kAuthorization[] = "authorization";

std::string_view TextOf(const grpc_slice& slice) {
  return {reinterpret_cast<const char*>(GRPC_SLICE_START_PTR(slice)), GRPC_SLICE_LENGTH(slice)};
}

std::string_view FirstValue(std::span<const grpc_metadata> headers, std::string_view key) {
  for (const grpc_metadata& header : headers) {
    if (TextOf(header.key) == key) return TextOf(header.value);
  }
  return {};
}

class Gate final : public grpc::ServerCredentials {
 public:
  Gate(const Access& access, std::function<void(std::string_view)> on_refusal)
      : access_(access), on_refusal_(std::move(on_refusal)) {}

  // The gate is the only processor.
  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* const credentials = NewCredentials();
    if (access_.checks_tokens()) {
      grpc_server_credentials_set_auth_metadata_processor(credentials, {Screen, nullptr, this});
    }
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  grpc_server_credentials* NewCredentials() {
    const std::shared_ptr<const Certificates> certificates = access_.certificates();
    if (!certificates) return grpc_insecure_server_credentials_create();
    return grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            certificates->client_ca.empty()
                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
            FetchCertificates, this));
  }

  // Called before each handshake.
  static grpc_ssl_certificate_config_reload_status FetchCertificates(
      void* self, grpc_ssl_server_certificate_config** config) {
    Gate& gate = *static_cast<Gate*>(self);
    const std::scoped_lock lock(gate.mutex_);
    const std::shared_ptr<const Certificates> now = gate.access_.certificates();
    if (std::exchange(gate.fetched_, now) == now)
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair own{now->key.c_str(), now->chain.c_str()};
    // gRPC aborts without authorities, even if it will ask no client for a certificate.
    const std::string& authorities = now->client_ca.empty() ? now->chain : now->client_ca;
    *config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &own, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  // Called with the headers of each call.
  static void Screen(void* self, grpc_auth_context* /*peer*/, const grpc_metadata* headers,
                     size_t count, grpc_process_auth_metadata_done_cb done, void* call) {
    const Gate& gate = *static_cast<const Gate*>(self);
    const std::string_view path = FirstValue({headers, count}, ":path");
    if (path != kHealthCheck && path != kHealthWatch) {
      const auto caller = gate.access_.Identify(FirstValue({headers, count}, kAuthorization));
      if (!caller.ok()) {
        gate.on_refusal_(path.substr(path.rfind('/') + 1));
        return done(call, nullptr, 0, nullptr, 0, GRPC_STATUS_UNAUTHENTICATED,
                    std::string(caller.status().message()).c_str());
      }
    }
    done(call, nullptr, 0, nullptr, 0, GRPC_STATUS_OK, nullptr);
  }

  const Access& access_;
  const std::function<void(std::string_view)> on_refusal_;
  std::mutex mutex_;
  std::shared_ptr<const Certificates> fetched_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> NewGate(const Access& access,
                                                 std::function<void(std::string_view)> on_refusal) {
  return std::make_shared<Gate>(access, std::move(on_refusal));
}

std::string_view AuthorizationOf(const grpc::ServerContextBase& context) {
  const auto [first, end] = context.client_metadata().equal_range(kAuthorization);
  return first == end ? std::string_view()
                      : std::string_view(first->second.data(), first->second.size());
}

}  // namespace pathkeeper
