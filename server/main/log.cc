#include "pathkeeper/server/main/log.h"

#include <cstdlib>
#include <ctime>
#include <exception>
#include <memory>
#include <mutex>
#include <new>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "spdlog/sinks/stdout_sinks.h"
#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

class LineFormatter final : public spdlog::formatter {
 public:
  explicit LineFormatter(bool json) : json_(json) {}

  void format(const spdlog::details::log_msg& entry, spdlog::memory_buf_t& out) override {
    const std::string time =
        absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::FromChrono(entry.time), absl::UTCTimeZone());
    const char* const level = spdlog::level::to_string_view(entry.level).data();
    // Some readers also end a line at Unicode's two separators.
    const std::string message =
        absl::StrReplaceAll(Printable({entry.payload.data(), entry.payload.size()}),
                            {{"\u2028", "\\u2028"}, {"\u2029", "\\u2029"}});
    const std::string line =
        json_
            ? absl::StrCat(R"({"time":")", time, R"(","level":")", level, R"(","message":")",
                           absl::StrReplaceAll(message, {{"\\", "\\\\"}, {"\"", "\\\""}}), "\"}\n")
            : absl::StrCat(time, " ", level, " ", message, "\n");
    out.append(line.data(), line.data() + line.size());
  }

  std::unique_ptr<spdlog::formatter> clone() const override {
    return std::make_unique<LineFormatter>(json_);
  }

 private:
  const bool json_;
};

// Any peer can provoke these, as with a failed handshake, so they must not fill the disk.
void LogLibraryWarning(const char* library, std::string_view message) {
  constexpr size_t kMostASecond = 10;
  static std::mutex mutex;
  static std::time_t second = 0;
  static size_t count = 0;
  const std::scoped_lock lock(mutex);
  if (const std::time_t now = std::time(nullptr); std::exchange(second, now) != now) count = 0;
  if (++count > kMostASecond) return;
  spdlog::warn("{}: {}{}", library, message,
               count == kMostASecond ? " (no more of these this second)" : "");
}

void LogGrpcErrors(gpr_log_func_args* entry) {
  if (entry->severity == GPR_LOG_SEVERITY_ERROR) LogLibraryWarning("gRPC", entry->message);
}

void LogGrpcErrorsAndTraces(gpr_log_func_args* entry) {
  if (entry->severity == GPR_LOG_SEVERITY_ERROR) return LogGrpcErrors(entry);
  spdlog::info("gRPC: {}", entry->message);
}

// Going on could give wrong routes: the exception may have left a tree or a workspace half changed.
[[noreturn]] void LogExceptionAndExit() {
  try {
    if (std::current_exception()) std::rethrow_exception(std::current_exception());
  } catch (const std::bad_alloc&) {
    spdlog::critical("the system refused memory; set --max-memory below what it will give");
    std::_Exit(EXIT_FAILURE);
  } catch (const std::exception& error) {
    spdlog::critical("cannot go on: {}", error.what());
  }
  std::abort();
}

}  // namespace

void StartLogging(const ServerOptions& options) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("pathkeeperd"));
  spdlog::set_formatter(std::make_unique<LineFormatter>(options.log_format == "json"));
  // The traces that GRPC_TRACE turns on hold headers, and so tokens.
  gpr_set_log_function(options.access.tokens.empty() ? LogGrpcErrorsAndTraces : LogGrpcErrors);
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel /*level*/, const char* /*file*/, int /*line*/,
         const std::string& message) { LogLibraryWarning("Protobuf", message); });
  std::set_terminate(LogExceptionAndExit);
}

}  // namespace pathkeeper
