#include "pathkeeper/server/observe/metrics_listener.h"

#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <list>
#include <optional>
#include <thread>
#include <tuple>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "boost/asio/io_context.hpp"
#include "boost/asio/ip/tcp.hpp"
#include "boost/asio/steady_timer.hpp"
#include "boost/beast/core/flat_buffer.hpp"
#include "boost/beast/core/tcp_stream.hpp"
#include "boost/beast/http.hpp"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/stopwatch.h"

namespace pathkeeper {
namespace {

namespace http = boost::beast::http;
using boost::asio::ip::tcp;
using boost::system::error_code;

// Further connections wait in the kernel's backlog, so callers cannot use up memory or descriptors.
constexpr int kConnectionsAtOnce = 16;
constexpr std::chrono::seconds kTimeForARequest{10};
constexpr std::chrono::seconds kTimeForAResponse{30};
constexpr std::chrono::milliseconds kPauseAfterAFailedAccept{100};

absl::StatusOr<tcp::endpoint> Resolve(boost::asio::io_context& context,
                                      const std::string& address) {
  const size_t colon = address.rfind(':');
  std::string host = address.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  uint32_t port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(address.substr(colon + 1), &port) ||
      port > std::numeric_limits<uint16_t>::max() || host.empty() ||
      (!bracketed && host.find(':') != std::string::npos)) {
    return absl::InvalidArgumentError("it is not HOST:PORT or [IPV6]:PORT");
  }
  error_code error;
  const auto found = tcp::resolver(context).resolve(host, std::to_string(port),
                                                    tcp::resolver::numeric_service, error);
  if (error) return absl::InvalidArgumentError("its host is not known");
  const auto v4 = std::find_if(found.begin(), found.end(), [](const auto& entry) {
    return entry.endpoint().address().is_v4();
  });
  return (v4 != found.end() ? v4 : found.begin())->endpoint();
}

std::optional<std::string> Gzip(std::string& text) {
  constexpr int kWindowWithGzipHeader = MAX_WBITS + 16;
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kWindowWithGzipHeader, MAX_MEM_LEVEL,
                   Z_DEFAULT_STRATEGY) != Z_OK) {
    return std::nullopt;
  }
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  const bool whole = deflate(&stream, Z_FINISH) == Z_STREAM_END;
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return whole ? std::optional(std::move(packed)) : std::nullopt;
}

http::response<http::string_body> Respond(const http::request<http::empty_body>& request,
                                          const MetricsListener::Page& page) {
  http::response<http::string_body> response(http::status::ok, request.version());
  response.keep_alive(false);
  response.set(http::field::content_type, "text/plain; charset=utf-8");
  const auto path = request.target().substr(0, request.target().find('?'));
  if (request.method() == http::verb::get &&
      (path == "/metrics" || path.starts_with("/metrics/"))) {
    const Stopwatch stopwatch;
    response.body() = page.render();
    if (http::ext_list(request[http::field::accept_encoding]).exists("gzip")) {
      if (std::optional<std::string> packed = Gzip(response.body())) {
        response.body() = *std::move(packed);
        response.set(http::field::content_encoding, "gzip");
      }
    }
    page.served(response.body().size(), stopwatch.seconds());
  } else {
    response.result(http::status::not_found);
    if (request.method() != http::verb::head) response.body() = "there is only GET /metrics\n";
  }
  response.prepare_payload();
  return response;
}

// Takes one connection after another, and answers one request on each.
class ScrapeHandler {
 public:
  ScrapeHandler(tcp::acceptor& acceptor, const MetricsListener::Page& page)
      : acceptor_(acceptor), page_(page) {}

  void Accept() {
    stream_.close();
    if (!acceptor_.is_open()) return;
    buffer_.clear();
    response_ = {};
    acceptor_.async_accept(stream_.socket(), [this](error_code error) {
      if (!acceptor_.is_open()) return;
      if (!error) return Read();
      pause_.expires_after(kPauseAfterAFailedAccept);
      pause_.async_wait([this](error_code) { Accept(); });
    });
  }

  void Cancel() {
    stream_.close();
    pause_.cancel();
  }

 private:
  void Read() {
    stream_.expires_after(kTimeForARequest);
    http::async_read_header(stream_, buffer_, parser_.emplace(),
                            [this](error_code error, size_t) { error ? Accept() : Write(); });
  }

  void Write() {
    response_ = Respond(parser_->get(), page_);
    stream_.expires_after(kTimeForAResponse);
    http::async_write(stream_, response_, [this](error_code, size_t) { Accept(); });
  }

  tcp::acceptor& acceptor_;
  const MetricsListener::Page& page_;
  boost::beast::tcp_stream stream_{acceptor_.get_executor()};
  boost::asio::steady_timer pause_{acceptor_.get_executor()};
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::empty_body>> parser_;  // Takes 8 KiB of headers at most.
  http::response<http::string_body> response_;
};

class BeastListener final : public MetricsListener {
 public:
  explicit BeastListener(Page page) : page_(std::move(page)) {}

  // Operations under way refer to the handlers, so they must end first.
  ~BeastListener() override {
    context_.stop();
    thread_ = {};
    error_code ignored;
    for (tcp::acceptor& acceptor : acceptors_) std::ignore = acceptor.close(ignored);
    for (ScrapeHandler& handler : handlers_) handler.Cancel();
    context_.restart();
    context_.run();
  }

  absl::Status Bind(const std::string& address) {
    PK_ASSIGN_OR_RETURN(const tcp::endpoint endpoint, Resolve(context_, address));
    tcp::acceptor& acceptor = acceptors_.emplace_back(context_);
    error_code error;
    error = acceptor.open(endpoint.protocol(), error);
    if (!error) error = acceptor.set_option(tcp::acceptor::reuse_address(true), error);
    if (!error) error = acceptor.bind(endpoint, error);
    if (!error) error = acceptor.listen(tcp::acceptor::max_listen_connections, error);
    if (error) {
      return absl::UnavailableError("the port is in use, or the address is not this machine's");
    }
    if (port_ == 0) port_ = acceptor.local_endpoint().port();
    for (int i = 0; i < kConnectionsAtOnce; ++i) handlers_.emplace_back(acceptor, page_).Accept();
    return absl::OkStatus();
  }

  void Run() {
    thread_ = std::jthread([this] { context_.run(); });
  }

  int port() const override { return port_; }

 private:
  const Page page_;
  boost::asio::io_context context_;
  std::list<tcp::acceptor> acceptors_;
  std::list<ScrapeHandler> handlers_;
  int port_ = 0;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<MetricsListener>> MetricsListener::Start(
    const std::string& addresses, Page page) {
  auto listener = std::make_unique<BeastListener>(std::move(page));
  for (const absl::string_view address : absl::StrSplit(addresses, ',')) {
    PK_RETURN_IF_ERROR(listener->Bind(std::string(address)));
  }
  listener->Run();
  return listener;
}

}  // namespace pathkeeper
