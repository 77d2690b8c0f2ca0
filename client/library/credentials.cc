#include "pathkeeper/client/library/credentials.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper::client {
namespace {

// `what` is all that an error says of the file.
absl::StatusOr<std::string> ReadSecretFile(const std::string& path, const std::string& what) {
  constexpr size_t kMaxBytes = size_t{4} << 20;
  std::ifstream file(path, std::ios::binary);
  std::string text;
  for (char c = 0; text.size() < kMaxBytes && file.get(c);) text += c;
  if (file.eof()) return text;
  return absl::InvalidArgumentError(
      absl::StrCat("cannot read ", what, ": ",
                   file ? "it is too large" : std::generic_category().message(errno)));
}

absl::StatusOr<std::string> ReadPem(const std::string& path, const char* role, const char* label) {
  if (path.empty()) return "";
  const std::string what = absl::StrCat("the ", role, " ", Quote(path));
  PK_ASSIGN_OR_RETURN(std::string pem, ReadSecretFile(path, what));
  if (absl::StrContains(pem, absl::StrCat(label, "-----")) &&
      !absl::StrContains(pem, "ENCRYPTED")) {
    return pem;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(what, " must hold an unencrypted ", label, " in PEM form"));
}

void FromVariable(const char* name, std::string& value) {
  if (const char* text = std::getenv(name); text != nullptr && *text != '\0') value = text;
}

// A word that is neither yes nor no gets the value that exposes least.
void FromVariable(const char* name, bool& value, bool safe) {
  std::string text;
  FromVariable(name, text);
  if (!text.empty() && !absl::SimpleAtob(text, &value)) value = safe;
}

}  // namespace

ConnectionOptions ConnectionOptionsFromEnvironment() {
  ConnectionOptions options;
  FromVariable("PATHKEEPER_SERVER", options.address);
  FromVariable("PATHKEEPER_TOKEN", options.token);
  FromVariable("PATHKEEPER_TOKEN_FILE", options.token_file);
  FromVariable("PATHKEEPER_ALLOW_PLAINTEXT_TOKEN", options.allow_plaintext_token, /*safe=*/false);
  FromVariable("PATHKEEPER_TLS", options.tls, /*safe=*/true);
  FromVariable("PATHKEEPER_TLS_CA", options.tls_ca);
  FromVariable("PATHKEEPER_TLS_CLIENT_CERT", options.tls_client_cert);
  FromVariable("PATHKEEPER_TLS_CLIENT_KEY", options.tls_client_key);
  FromVariable("PATHKEEPER_TLS_SERVER_NAME", options.tls_server_name);
  return options;
}

bool UsesTls(const ConnectionOptions& options) {
  return options.tls || !options.tls_ca.empty() || !options.tls_client_cert.empty() ||
         !options.tls_client_key.empty() || !options.tls_server_name.empty();
}

absl::StatusOr<TlsFiles> ReadTlsFiles(const ConnectionOptions& options) {
  if (options.tls_client_cert.empty() != options.tls_client_key.empty()) {
    return absl::InvalidArgumentError(
        "give both --tls-client-cert and --tls-client-key, or neither");
  }
  TlsFiles files;
  PK_ASSIGN_OR_RETURN(files.ca, ReadPem(options.tls_ca, "CA file", "CERTIFICATE"));
  PK_ASSIGN_OR_RETURN(files.certificate,
                      ReadPem(options.tls_client_cert, "client certificate", "CERTIFICATE"));
  PK_ASSIGN_OR_RETURN(files.key, ReadPem(options.tls_client_key, "client key", "PRIVATE KEY"));
  return files;
}

absl::StatusOr<std::string> ReadToken(const ConnectionOptions& options) {
  std::string token = options.token;
  if (token.empty() && options.token_file.empty()) return token;
  if (!options.token_file.empty()) {
    // The path is left out, since the likeliest slip is to give the token in its place.
    PK_ASSIGN_OR_RETURN(token, ReadSecretFile(options.token_file, "the token's file"));
  }
  absl::StripAsciiWhitespace(&token);
  if (token.empty() || !std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        "a token is one word of ASCII characters; its file must hold that and nothing else");
  }
  const std::vector<std::string> addresses = SplitAddresses(options.address);
  if (UsesTls(options) || options.allow_plaintext_token ||
      std::all_of(addresses.begin(), addresses.end(), IsLoopback)) {
    return token;
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "the token would travel to ", Printable(options.address),
      " in clear text; use --tls or --tls-ca, or accept that with --allow-plaintext-token"));
}

}  // namespace pathkeeper::client
