#include "pathkeeper/client/library/transport.h"

#include <arpa/inet.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"

#include "pathkeeper/core/base/doubt.h"

namespace pathkeeper::client {

absl::Status Transport::FailOver(const CallOptions& options,
                                 absl::FunctionRef<absl::Status()> attempt,
                                 absl::FunctionRef<bool()> may_repeat) {
  if (server_count() == 1) return attempt();
  for (absl::Duration pause = absl::Milliseconds(20);;
       pause = std::min(2 * pause, absl::Seconds(1))) {
    std::vector<std::string> reasons;
    while (reasons.size() < server_count()) {
      absl::Status status = attempt();
      if (!absl::IsUnavailable(status) || IsInDoubt(status) || !may_repeat()) return status;
      reasons.emplace_back(status.message());
      if (absl::Now() >= options.deadline) break;
    }
    if (options.wait_for_server) Pause(pause, options);
    if (options.stop.stop_requested()) return absl::CancelledError("the call was stopped");
    if (!options.wait_for_server || absl::Now() >= options.deadline) {
      return absl::UnavailableError(absl::StrJoin(reasons, "; and "));
    }
  }
}

absl::Status Transport::Fetch(std::string_view method, const CallOptions& options,
                              const Message& request, Message& response,
                              absl::FunctionRef<bool()> on_response) {
  bool answered = false;
  const auto attempt = [&] {
    const std::unique_ptr<Call> call = Start(method, options);
    if (call->Write(request)) call->Close();
    while (call->Read(response)) {
      answered = true;
      if (!on_response()) {
        call->Cancel();
        call->Finish().IgnoreError();
        return absl::OkStatus();
      }
    }
    return call->Finish();
  };
  return FailOver(options, attempt, [&] { return !answered; });
}

absl::Status FinishWithResponse(Call& call, Message& response) {
  call.Close();
  bool answered = false;
  while (call.Read(response)) answered = true;
  absl::Status status = call.Finish();
  if (status.ok() && !answered) return absl::InternalError("the server sent no response");
  return status;
}

void Pause(absl::Duration duration, const CallOptions& call) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  duration = std::clamp(call.deadline - absl::Now(), absl::ZeroDuration(), duration);
  std::condition_variable_any().wait_for(lock, call.stop, absl::ToChronoNanoseconds(duration),
                                         [] { return false; });
}

std::vector<std::string> SplitAddresses(const std::string& addresses) {
  // In these, the commas are gRPC's own.
  if (addresses.starts_with("ipv4:") || addresses.starts_with("ipv6:")) return {addresses};
  std::vector<std::string> list = absl::StrSplit(addresses, ',', absl::SkipWhitespace());
  for (std::string& address : list) absl::StripAsciiWhitespace(&address);
  if (list.empty()) list.push_back(addresses);
  return list;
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
