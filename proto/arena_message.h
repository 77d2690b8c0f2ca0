#ifndef PATHKEEPER_PROTO_ARENA_MESSAGE_H_
#define PATHKEEPER_PROTO_ARENA_MESSAGE_H_

#include <cstddef>

#include "google/protobuf/arena.h"

namespace pathkeeper {

// A message and its many small parts, in a few allocations.
template <typename Message>
class ArenaMessage {
 public:
  Message& operator*() const { return *message_; }
  Message* operator->() const { return message_; }

 private:
  static google::protobuf::ArenaOptions Options() {
    google::protobuf::ArenaOptions options;
    options.start_block_size = size_t{8} << 10;
    options.max_block_size = size_t{64} << 10;
    return options;
  }

  google::protobuf::Arena arena_{Options()};
  Message* const message_ = google::protobuf::Arena::CreateMessage<Message>(&arena_);
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_ARENA_MESSAGE_H_
