#include "pathkeeper/server/access/access.h"

#include <arpa/inet.h>

#include <chrono>
#include <condition_variable>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr std::chrono::milliseconds kPollInterval{500};

// Whether only this machine can reach HOST:PORT. Any name but localhost may lead anywhere.
bool ListensOnLoopback(const std::string& address) {
  std::string host = absl::AsciiStrToLower(address.substr(0, address.rfind(':')));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (in_addr v4{}; inet_pton(AF_INET, host.c_str(), &v4) == 1)
    return ntohl(v4.s_addr) >> 24 == 127;
  if (in6_addr v6{}; inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return host == "localhost";
}

}  // namespace

absl::Status Access::Start(const std::string& listen, const std::string& metrics_listen) {
  const bool any_tls = !(options_.tls_cert + options_.tls_key + options_.tls_client_ca).empty();
  if (any_tls && (options_.tls_cert.empty() || options_.tls_key.empty())) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  PK_RETURN_IF_ERROR(CheckExposure(listen, metrics_listen));
  if (any_tls) {
    files_.emplace_back(
        "the TLS certificates",
        std::vector{options_.tls_cert, options_.tls_key, options_.tls_client_ca},
        [this](const auto& pem) { return AdoptCertificates({pem[0], pem[1], pem[2]}); });
  }
  if (checks_tokens()) {
    files_.emplace_back("the tokens of " + Quote(options_.tokens), std::vector{options_.tokens},
                        [this](const auto& text) { return AdoptTokens(text[0]); });
  }
  for (WatchedFiles& files : files_) PK_RETURN_IF_ERROR(files.Load());
  if (files_.empty()) return absl::OkStatus();
  reloader_ = std::jthread([this](const std::stop_token& stop) {
    std::mutex idle;
    std::unique_lock lock(idle);
    std::condition_variable_any pause;
    while (!pause.wait_for(lock, stop, kPollInterval, [&] { return stop.stop_requested(); })) {
      for (WatchedFiles& files : files_) files.Poll();
    }
  });
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Grants>> Access::Identify(
    std::string_view authorization) const {
  absl::string_view header(authorization.data(), authorization.size());
  const absl::string_view scheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(header, scheme)) {
    return absl::UnauthenticatedError(
        "the server needs a token, sent as the header 'authorization: Bearer TOKEN'");
  }
  header = absl::StripAsciiWhitespace(header.substr(scheme.size()));
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const TokenTable> table = tokens_;
  lock.unlock();
  const Grants* const grants = table->Find({header.data(), header.size()});
  if (grants != nullptr) return std::shared_ptr<const Grants>(table, grants);
  return absl::UnauthenticatedError("the token is not in the server's --tokens file");
}

std::shared_ptr<const Certificates> Access::certificates() const {
  const std::scoped_lock lock(mutex_);
  return certificates_;
}

absl::Status Access::CheckExposure(const std::string& listen,
                                   const std::string& metrics_listen) const {
  const bool locked = checks_tokens() || !options_.tls_client_ca.empty();
  if (locked && !metrics_listen.empty() && !ListensOnLoopback(metrics_listen)) {
    spdlog::warn("whoever reaches {} can read the metrics, which name the graphs", metrics_listen);
  }
  if (ListensOnLoopback(listen)) return absl::OkStatus();
  if (!locked && !options_.allow_anonymous) {
    return absl::FailedPreconditionError(
        absl::StrCat("on ", listen,
                     " anyone who reaches this machine could read and change every graph; give "
                     "--tokens or --tls-client-ca, or accept that with --allow-anonymous"));
  }
  if (!locked) spdlog::warn("whoever reaches {} can read and change every graph", listen);
  if (checks_tokens() && options_.tls_cert.empty()) {
    spdlog::warn("tokens travel to {} in clear text; give --tls-cert and --tls-key", listen);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Access::AdoptTokens(const std::string& text) {
  PK_ASSIGN_OR_RETURN(TokenTable table, TokenTable::Parse(text));
  const std::scoped_lock lock(mutex_);
  tokens_ = std::make_shared<const TokenTable>(std::move(table));
  return absl::StrCat(tokens_->size(), " in force");
}

absl::StatusOr<std::string> Access::AdoptCertificates(Certificates certificates) {
  const bool mutual = !options_.tls_client_ca.empty();
  PK_ASSIGN_OR_RETURN(const std::string expiry, CheckCertificates(certificates, mutual));
  const std::scoped_lock lock(mutex_);
  certificates_ = std::make_shared<const Certificates>(std::move(certificates));
  return absl::StrCat("valid until ", expiry, mutual ? "; clients must show theirs" : "");
}

}  // namespace pathkeeper
