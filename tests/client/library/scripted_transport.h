#ifndef PATHKEEPER_TESTS_CLIENT_LIBRARY_SCRIPTED_TRANSPORT_H_
#define PATHKEEPER_TESTS_CLIENT_LIBRARY_SCRIPTED_TRANSPORT_H_

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

#include "pathkeeper/client/library/transport.h"

namespace pathkeeper::client {

// Stands in for a server: answers each call in turn as told, and records what it was sent.
class ScriptedTransport : public Transport {
 public:
  struct Exchange {
    std::vector<std::string> responses;
    absl::Status status;
    size_t accepted_writes = SIZE_MAX;  // Once it has refused one, the call answers unclosed.

    std::string method;
    CallOptions options;
    std::vector<std::string> requests;
    std::vector<size_t> held_back;  // The requests that were allowed to wait for the next.
    bool cancelled = false;

    template <typename Request>
    Request request(size_t index) const {
      Request message;
      EXPECT_TRUE(message.ParseFromString(requests.at(index)));
      return message;
    }
  };

  // The next call gets these responses, given in Protobuf's text format, and then `status`.
  template <typename Response>
  Exchange& Script(const std::vector<std::string>& responses, absl::Status status = {}) {
    Exchange& exchange = exchanges_.emplace_back();
    exchange.status = std::move(status);
    for (const std::string& text : responses) {
      Response message;
      EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
      exchange.responses.push_back(message.SerializeAsString());
    }
    return exchange;
  }

  size_t calls() const { return calls_; }

  std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) override {
    Exchange& exchange = exchanges_.at(calls_++);
    exchange.method = method;
    exchange.options = options;
    return std::make_unique<ScriptedCall>(exchange);
  }

 private:
  // Answers only once the requests have ended, so a client that waits for each answer hangs.
  class ScriptedCall : public Call {
   public:
    explicit ScriptedCall(Exchange& exchange) : exchange_(exchange) {}

    bool Write(const Message& request) override {
      if (exchange_.requests.size() == exchange_.accepted_writes) {
        Close();
        return false;
      }
      exchange_.requests.push_back(request.SerializeAsString());
      return true;
    }
    bool WriteAhead(const Message& request) override {
      exchange_.held_back.push_back(exchange_.requests.size());
      return Write(request);
    }
    bool Read(Message& response) override {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return closed_ || exchange_.cancelled; });
      if (exchange_.cancelled || next_ == exchange_.responses.size()) return false;
      return response.ParseFromString(exchange_.responses[next_++]);
    }
    void Close() override { Raise(closed_); }
    void Cancel() override { Raise(exchange_.cancelled); }
    absl::Status Finish() override {
      const std::lock_guard lock(mutex_);
      return exchange_.cancelled ? absl::CancelledError() : exchange_.status;
    }

   private:
    void Raise(bool& flag) {
      const std::lock_guard lock(mutex_);
      flag = true;
      changed_.notify_all();
    }

    Exchange& exchange_;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool closed_ = false;
    size_t next_ = 0;
  };

  std::deque<Exchange> exchanges_;
  size_t calls_ = 0;
};

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_TESTS_CLIENT_LIBRARY_SCRIPTED_TRANSPORT_H_
