#ifndef PATHKEEPER_SERVER_CALLS_METHOD_H_
#define PATHKEEPER_SERVER_CALLS_METHOD_H_

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

#include "pathkeeper/server/calls/exchange.h"

namespace pathkeeper {

struct Runtime;

// One row of the table of calls. handlers.h makes them.
struct Method {
  using NewCall = std::function<std::shared_ptr<CallEvents>(Runtime&, const Method&, Exchange&)>;

  // The one method of the API that has these messages, which must be default instances.
  Method(const google::protobuf::Message& request_prototype,
         const google::protobuf::Message& reply_prototype, NewCall make);

  const google::protobuf::MethodDescriptor* descriptor = nullptr;
  std::string path;  // As in "/pathkeeper.v1.PathService/ShortestPath".
  const google::protobuf::Message* request;
  const google::protobuf::Message* reply;
  NewCall new_call;
};

// Every call of the API, service by service.
std::span<const Method> AllMethods();

// The rows of each service. They stand at the end of the file of its handlers.
std::vector<Method> GraphMethods();
std::vector<Method> PathMethods();
std::vector<Method> TreeMethods();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_METHOD_H_
