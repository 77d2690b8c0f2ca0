#include "pathkeeper/server/log.h"

#include "grpc/support/log.h"
#include "spdlog/sinks/stdout_sinks.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/graph/text.h"

namespace pathkeeper {

void StartLogging() {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("pathkeeperd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
  gpr_set_log_function([](gpr_log_func_args* entry) {
    spdlog::log(
        entry->severity == GPR_LOG_SEVERITY_ERROR ? spdlog::level::warn : spdlog::level::info,
        "gRPC: {}", Printable(entry->message));
  });
}

}  // namespace pathkeeper
