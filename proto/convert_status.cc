#include "pathkeeper/proto/convert_status.h"

#include <string>

#include "pathkeeper/core/base/doubt.h"

namespace pathkeeper {

grpc::Status ToGrpc(const absl::Status& status) {
  // A byte outside ASCII takes three on the wire.
  constexpr size_t kMaxWireBytes = 7000;
  std::string message;
  size_t wire_bytes = 0;
  for (const char byte : status.message()) {
    const bool continues_character = (byte & 0xc0) == 0x80;
    if (wire_bytes > kMaxWireBytes && !continues_character) {
      message += "...";
      break;
    }
    wire_bytes += byte >= ' ' && byte <= '~' && byte != '%' ? 1 : 3;
    message += byte;
  }
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

void ToProto(const absl::Status& status, v1::Error& message) {
  message.set_code(static_cast<int>(status.code()));
  message.set_message(std::string(status.message()));
  message.set_in_doubt(IsInDoubt(status));
}

absl::Status FromProto(const v1::Error& message) {
  absl::Status status(static_cast<absl::StatusCode>(message.code()), message.message());
  return message.in_doubt() ? InDoubt(status) : status;
}

}  // namespace pathkeeper
