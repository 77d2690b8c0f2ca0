#include "pathkeeper/server/calls/method.h"

#include <stdexcept>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/proto/method_of.h"

namespace pathkeeper {

Method::Method(const google::protobuf::Message& request_prototype,
               const google::protobuf::Message& reply_prototype, NewCall make)
    : descriptor(MethodOf(request_prototype)),
      request(&request_prototype),
      reply(&reply_prototype),
      new_call(std::move(make)) {
  if (descriptor == nullptr || descriptor->output_type() != reply->GetDescriptor()) {
    throw std::logic_error(absl::StrCat("no call takes ", request->GetTypeName(), " and gives ",
                                        reply->GetTypeName()));
  }
  path = PathOf(*descriptor);
}

std::span<const Method> AllMethods() {
  static const std::vector<Method> all = [] {
    std::vector<Method> methods;
    for (const auto rows : {GraphMethods, PathMethods, TreeMethods}) {
      for (Method& method : rows()) methods.push_back(std::move(method));
    }
    return methods;
  }();
  return all;
}

}  // namespace pathkeeper
