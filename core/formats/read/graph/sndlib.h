#ifndef PATHKEEPER_CORE_FORMATS_READ_GRAPH_SNDLIB_H_
#define PATHKEEPER_CORE_FORMATS_READ_GRAPH_SNDLIB_H_

// What SNDlib's text and XML forms share.

#include <cstddef>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/read/graph_builder.h"

namespace pathkeeper::formats {

// A number that is absent is empty.
struct SndlibLink {
  std::string_view id;
  std::string_view source;
  std::string_view target;
  std::string_view capacity;  // What is already installed.
  std::string_view routing_cost;
  std::string_view setup_cost;
};

void StartSndlib(GraphBuilder& builder);

// `unit` is the file's, such as "MBITPERSEC". Without one a capacity is no bandwidth.
absl::Status AddSndlibLink(size_t line, const SndlibLink& link, std::string_view unit,
                           GraphBuilder& builder);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_GRAPH_SNDLIB_H_
