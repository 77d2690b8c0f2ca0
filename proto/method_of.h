#ifndef PATHKEEPER_PROTO_METHOD_OF_H_
#define PATHKEEPER_PROTO_METHOD_OF_H_

#include <string>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace pathkeeper {

// The call that takes this kind of request, or null. Each request belongs to one call, and is
// declared in the file of its service.
const google::protobuf::MethodDescriptor* MethodOf(const google::protobuf::Message& request);

// As in "/pathkeeper.v1.PathService/ShortestPath".
std::string PathOf(const google::protobuf::MethodDescriptor& method);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_METHOD_OF_H_
