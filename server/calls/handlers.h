#ifndef PATHKEEPER_SERVER_CALLS_HANDLERS_H_
#define PATHKEEPER_SERVER_CALLS_HANDLERS_H_

// The kinds of handler, and how each becomes a row of the table of calls.
//
// A handler converts its request, calls core, and converts back. Its row does the rest: access
// checks, admission, waiting for a revision, threads, memory and metrics.

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/server/calls/reply_stream.h"
#include "pathkeeper/server/calls/watch_stream.h"

namespace pathkeeper {

// The one reply of a write, which its handler fills and sends when the write is done.
template <typename Response>
class PendingReply {
 public:
  PendingReply(Response& response, std::function<void(absl::Status)> end)
      : response_(&response), end_(std::move(end)) {}

  Response& operator*() const { return *response_; }
  Response* operator->() const { return response_; }
  // Call once, from any thread.
  void End(absl::Status status) const { end_(std::move(status)); }

 private:
  Response* response_;
  std::function<void(absl::Status)> end_;
};

template <typename Request, typename Response>
using QueryHandler = absl::Status (*)(Call&, const Request&, Response&);
template <typename Request, typename Response>
using StreamHandler = absl::Status (*)(Call&, const Request&, Replies<Response>);
template <typename Request, typename Response>
using WriteHandler = void (*)(Call&, const Request&, PendingReply<Response>);
template <typename Request>
using WatchHandler = absl::StatusOr<std::unique_ptr<Watched>> (*)(Call&, const Request&, Waker);

// Whether a query takes less time than handing it to another thread would.
template <typename Request>
using QuickTest = bool (*)(const Catalog&, const Request&);

namespace handlers_internal {

template <typename Request, typename Response>
class QueryCall final : public SingleRequestCall {
 public:
  QueryCall(Runtime& runtime, const Method& method, Exchange& exchange,
            QueryHandler<Request, Response> handler, QuickTest<Request> is_quick)
      : SingleRequestCall(runtime, method, exchange), handler_(handler), is_quick_(is_quick) {}

 private:
  void Begin() override {
    const auto answer = [this] { return handler_(*this, request<Request>(), response_); };
    const Subject subject = Subject::Of(request<Request>());
    if (is_quick_ != nullptr && runtime().store.waiters().Reached(subject.graph, subject.least) &&
        is_quick_(runtime().catalog, request<Request>())) {
      if (std::optional<absl::Status> status = TryAtOnce(answer)) return End(*std::move(status));
    }
    AdmitReader(subject, runtime().queued_queries, runtime().queries,
                [this, answer] { End(Search(MemoryUse::kWorking, answer)); });
  }

  void End(absl::Status status) override { Finish(std::move(status), &response_); }

  const QueryHandler<Request, Response> handler_;
  const QuickTest<Request> is_quick_;
  Response response_;
};

template <typename Request, typename Response>
class StreamCall final : public ReplyStream {
 public:
  StreamCall(Runtime& runtime, const Method& method, Exchange& exchange,
             StreamHandler<Request, Response> handler)
      : ReplyStream(runtime, method, exchange), handler_(handler) {}

 private:
  void Begin() override {
    const auto answer = [this] {
      PK_RETURN_IF_ERROR(ReservePages());
      return handler_(*this, request<Request>(), Replies<Response>(*this));
    };
    AdmitReader(Subject::Of(request<Request>()), runtime().queued_queries, runtime().queries,
                [this, answer] { End(Search(MemoryUse::kWorking, answer)); });
  }

  const StreamHandler<Request, Response> handler_;
};

template <typename Request, typename Response>
class WriteCall final : public SingleRequestCall {
 public:
  WriteCall(Runtime& runtime, const Method& method, Exchange& exchange,
            WriteHandler<Request, Response> handler)
      : SingleRequestCall(runtime, method, exchange), handler_(handler) {}

 private:
  void Begin() override {
    const Subject subject = Subject::Of(request<Request>());
    absl::Status status = CheckWrite(subject.graph);
    if (status.ok()) status = Admit(runtime().queued_writes, request_bytes(), subject.changes);
    if (!status.ok()) return End(status);
    handler_(*this, request<Request>(),
             {response_,
              [this, alive = shared_from_this()](absl::Status result) { End(std::move(result)); }});
  }

  void End(absl::Status status) override { Finish(std::move(status), &response_); }

  const WriteHandler<Request, Response> handler_;
  Response response_;
};

template <typename Request, typename Response>
class WatchCall final : public WatchStream {
 public:
  WatchCall(Runtime& runtime, const Method& method, Exchange& exchange,
            WatchHandler<Request> handler, LanePool Runtime::* pool)
      : WatchStream(runtime, method, exchange, runtime.*pool), handler_(handler) {}

 private:
  void Begin() override {
    BeginWatch(Subject::Of(request<Request>()), request<Request>().heartbeat_seconds());
  }

  absl::StatusOr<std::unique_ptr<Watched>> Subscribe(Waker wake) override {
    return handler_(*this, request<Request>(), std::move(wake));
  }

  void SendEvents(v1::EventKind kind, WatchNews news, absl::Status error) override {
    const auto add = [kind, error = std::move(error), add_item = std::move(news.add),
                      any = news.count > 0](size_t i, Response& page) {
      page.set_kind(kind);
      if (!error.ok()) ToProto(error, *page.mutable_error());
      return any ? add_item(i, page) : 0;
    };
    Replies<Response>(*this).SendItems(std::move(news.report), std::max<size_t>(news.count, 1), add,
                                       news.bytes);
  }

  const WatchHandler<Request> handler_;
};

}  // namespace handlers_internal

// The row of a call that is served by a class of its own, derived from Call. Its constructor gets
// `arguments` after those of Call's.
template <typename Served, typename Request, typename Response, typename... Arguments>
Method CustomRow(Arguments... arguments) {
  return {Request::default_instance(), Response::default_instance(),
          [=](Runtime& runtime, const Method& method, Exchange& exchange) {
            return std::make_shared<Served>(runtime, method, exchange, arguments...);
          }};
}

// A query with one reply. It runs on a query thread, once the graph has the request's
// `min_revision`, with its memory counted. If it `is_quick`, it runs at once where it can.
template <typename Request, typename Response>
Method QueryRow(QueryHandler<Request, Response> handler,
                std::type_identity_t<QuickTest<Request>> is_quick = nullptr) {
  return CustomRow<handlers_internal::QueryCall<Request, Response>, Request, Response>(handler,
                                                                                       is_quick);
}

// The same with a stream of replies.
template <typename Request, typename Response>
Method StreamRow(StreamHandler<Request, Response> handler) {
  return CustomRow<handlers_internal::StreamCall<Request, Response>, Request, Response>(handler);
}

// A write. Its handler runs once the caller's right is checked, and must not block.
template <typename Request, typename Response>
Method WriteRow(WriteHandler<Request, Response> handler) {
  return CustomRow<handlers_internal::WriteCall<Request, Response>, Request, Response>(handler);
}

// A watch. Its handler and its polls run in `pool`.
template <typename Response, typename Request>
Method WatchRow(WatchHandler<Request> handler, LanePool Runtime::* pool) {
  return CustomRow<handlers_internal::WatchCall<Request, Response>, Request, Response>(handler,
                                                                                       pool);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_HANDLERS_H_
