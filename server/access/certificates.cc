#include "pathkeeper/server/access/certificates.h"

#include <ctime>
#include <memory>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "openssl/err.h"
#include "openssl/pem.h"
#include "openssl/ssl.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

template <typename T>
using Owned = std::shared_ptr<T>;

Owned<BIO> Reader(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

// Without this, OpenSSL would ask on the terminal.
int NoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

absl::StatusOr<std::vector<Owned<X509>>> ReadCertificates(const std::string& pem,
                                                          const char* flag) {
  ERR_clear_error();
  const Owned<BIO> reader = Reader(pem);
  std::vector<Owned<X509>> found;
  while (X509* next = PEM_read_bio_X509(reader.get(), nullptr, NoPassphrase, nullptr)) {
    found.emplace_back(next, X509_free);
  }
  if (!found.empty() && ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE) return found;
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " must hold whole certificates in PEM form (BEGIN CERTIFICATE)"));
}

std::string ExpiryOf(const X509& certificate) {
  std::tm time{};
  ASN1_TIME_to_tm(X509_get0_notAfter(&certificate), &time);
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromTM(time, absl::UTCTimeZone()),
                          absl::UTCTimeZone());
}

}  // namespace

absl::StatusOr<std::string> CheckCertificates(const Certificates& certificates, bool mutual) {
  const absl::Cleanup forget_errors = ERR_clear_error;
  if (mutual) {
    PK_RETURN_IF_ERROR(ReadCertificates(certificates.client_ca, "--tls-client-ca").status());
  }
  PK_ASSIGN_OR_RETURN(const auto chain, ReadCertificates(certificates.chain, "--tls-cert"));
  X509& own = *chain.front();
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(certificates.key).get(), nullptr, NoPassphrase, nullptr),
      EVP_PKEY_free);
  if (!key) {
    return absl::InvalidArgumentError(
        "--tls-key must hold a private key in PEM form, without a passphrase");
  }
  if (X509_check_private_key(&own, key.get()) != 1) {
    return absl::InvalidArgumentError(
        "--tls-key is not the key of the first certificate in --tls-cert");
  }
  if (X509_cmp_current_time(X509_get0_notAfter(&own)) < 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the certificate in --tls-cert expired at ", ExpiryOf(own), "; renew it"));
  }
  const Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (SSL_CTX_use_certificate(context.get(), &own) != 1) {
    return absl::InvalidArgumentError(
        "the certificate in --tls-cert is too weak for OpenSSL; use a longer key, and SHA-256");
  }
  return ExpiryOf(own);
}

}  // namespace pathkeeper
