#include "pathkeeper/client/library/transport.h"

#include <arpa/inet.h>

#include <string>

#include "absl/strings/ascii.h"

namespace pathkeeper::client {

absl::Status Transport::Fetch(std::string_view method, const CallOptions& options,
                              const Message& request, Message& response,
                              absl::FunctionRef<bool()> on_response) {
  const std::unique_ptr<Call> call = Start(method, options);
  if (call->Write(request)) call->Close();
  while (call->Read(response)) {
    if (!on_response()) {
      call->Cancel();
      call->Finish().IgnoreError();
      return absl::OkStatus();
    }
  }
  return call->Finish();
}

absl::Status FinishWithResponse(Call& call, Message& response) {
  call.Close();
  bool answered = false;
  while (call.Read(response)) answered = true;
  absl::Status status = call.Finish();
  if (status.ok() && !answered) return absl::InternalError("the server sent no response");
  return status;
}

bool IsLoopback(std::string_view address) {
  if (address.find(',') != address.npos) return false;  // A list, whose rest may lead anywhere.
  if (address.starts_with("unix:") || address.starts_with("unix-abstract:")) return true;
  for (const std::string_view scheme : {"dns:///", "dns:", "ipv4:", "ipv6:"}) {
    if (address.starts_with(scheme)) address.remove_prefix(scheme.size());
  }
  std::string host(address.starts_with('[') ? address.substr(1, address.find(']') - 1)
                                            : address.substr(0, address.find(':')));
  absl::AsciiStrToLower(&host);
  if (host.ends_with('.')) host.pop_back();
  if (host == "localhost" || host.ends_with(".localhost")) return true;

  // The unspecified address, which a server's log may show, leads here too.
  if (in_addr v4{}; inet_pton(AF_INET, host.c_str(), &v4) == 1) {
    return ntohl(v4.s_addr) >> 24 == 127 || v4.s_addr == 0;
  }
  in6_addr v6{};
  return inet_pton(AF_INET6, host.c_str(), &v6) == 1 &&
         (IN6_IS_ADDR_LOOPBACK(&v6) || IN6_IS_ADDR_UNSPECIFIED(&v6) ||
          (IN6_IS_ADDR_V4MAPPED(&v6) && v6.s6_addr[12] == 127));
}

}  // namespace pathkeeper::client
