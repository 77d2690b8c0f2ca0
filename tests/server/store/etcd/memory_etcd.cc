#include "etcd/memory_etcd.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::etcd {
namespace {

using Keys = std::map<std::string, KeyValue>;

template <typename Request>
bool Covers(const Request& request, const std::string& key) {
  if (request.range_end().empty()) return key == request.key();
  return request.key() <= key && key < request.range_end();
}

template <typename Request>
std::vector<KeyValue> Select(const Keys& keys, const Request& request) {
  std::vector<KeyValue> found;
  for (auto at = keys.lower_bound(request.key()); at != keys.end() && Covers(request, at->first);
       ++at) {
    found.push_back(at->second);
  }
  return found;
}

void ApplyEvent(const Event& event, Keys& keys) {
  keys[event.kv().key()] = event.kv();
  if (event.type() == Event::DELETE) keys.erase(event.kv().key());
}

bool Wants(const WatchCreateRequest& request, const Event& event) {
  const auto filter =
      event.type() == Event::PUT ? WatchCreateRequest::NOPUT : WatchCreateRequest::NODELETE;
  return Covers(request, event.kv().key()) && std::ranges::count(request.filters(), filter) == 0;
}

}  // namespace

class MemoryEtcd::Connection final : public Transport {
 public:
  Connection(MemoryEtcd& etcd, Line& line) : etcd_(etcd), line_(line) {}

  absl::StatusOr<RangeResponse> Range(const RangeRequest& request, Clock::duration /*timeout*/,
                                      const std::stop_token& /*stop*/) override {
    const std::scoped_lock lock(etcd_.mutex_);
    PK_RETURN_IF_ERROR(CheckLine());
    return etcd_.Range(request);
  }

  absl::StatusOr<TxnResponse> Txn(const TxnRequest& request, Clock::duration /*timeout*/,
                                  const std::stop_token& /*stop*/) override {
    PK_RETURN_IF_ERROR(CheckLine());
    const auto response = std::make_shared<TxnResponse>();
    PK_RETURN_IF_ERROR(line_.transactions.Run([&etcd = etcd_, request, response] {
      const std::scoped_lock lock(etcd.mutex_);
      *response = etcd.Txn(request);
      return absl::OkStatus();
    }));
    return *response;
  }

  void Watch(std::span<const WatchCreateRequest> requests, const std::stop_token& stop,
             absl::FunctionRef<void(const WatchResponse&)> receive) override {
    std::unique_lock lock(etcd_.mutex_);
    const int restores = etcd_.restores_;
    const std::vector<Event>& history = etcd_.data_.history;
    const auto broken = [&] { return restores != etcd_.restores_ || !line_.connected; };
    bool silent = false;
    std::vector<WatchResponse> responses(requests.size());
    for (WatchResponse& response : responses) response.set_created(true);
    for (size_t next = history.size(); !broken() && !stop.stop_requested();) {
      for (; next < history.size(); ++next) {
        for (size_t i = 0; i < requests.size(); ++i) {
          if (Wants(requests[i], history[next])) *responses[i].add_events() = history[next];
        }
      }
      silent |= !line_.hears_events;
      lock.unlock();
      for (WatchResponse& response : responses) {
        if (!silent && (response.created() || !response.events().empty())) receive(response);
        response.Clear();
      }
      lock.lock();
      etcd_.changed_.wait(lock, stop, [&] { return broken() || next < history.size(); });
    }
  }

 private:
  absl::Status CheckLine() const {
    return line_.connected ? absl::OkStatus() : absl::UnavailableError("etcd is out of reach");
  }

  MemoryEtcd& etcd_;
  Line& line_;
};

std::unique_ptr<Transport> MemoryEtcd::Connect(Line& line) {
  return std::make_unique<Connection>(*this, line);
}

MemoryEtcd::Data MemoryEtcd::Save() {
  const std::scoped_lock lock(mutex_);
  return data_;
}

void MemoryEtcd::Restore(Data backup) {
  const std::scoped_lock lock(mutex_);
  data_ = std::move(backup);
  ++restores_;
  changed_.notify_all();
}

void MemoryEtcd::CompactHistory() {
  const std::scoped_lock lock(mutex_);
  data_.compacted = data_.revision;
}

size_t MemoryEtcd::CountKeysWith(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  return static_cast<size_t>(std::ranges::count_if(
      data_.keys, [&](const auto& item) { return item.first.find(text) != std::string::npos; }));
}

absl::StatusOr<RangeResponse> MemoryEtcd::Range(const RangeRequest& request) const {
  Keys past;
  if (request.revision() != 0) {
    if (request.revision() < data_.compacted) return absl::AbortedError("compacted");
    if (request.revision() > data_.revision) return absl::UnavailableError("a future revision");
    for (const Event& event : data_.history) {
      if (event.kv().mod_revision() > request.revision()) break;
      if (Covers(request, event.kv().key())) ApplyEvent(event, past);
    }
  }
  RangeResponse response;
  response.mutable_header()->set_revision(data_.revision);
  for (const KeyValue& item : Select(request.revision() != 0 ? past : data_.keys, request)) {
    *response.add_kvs() = item;
  }
  return response;
}

TxnResponse MemoryEtcd::Txn(const TxnRequest& request) {
  TxnResponse response;
  response.set_succeeded(
      std::ranges::all_of(request.compare(), [&](const Compare& each) { return Holds(each); }));
  const int64_t revision = data_.revision + 1;
  const auto record = [&](Event::EventType type, const std::string& key, const std::string& value) {
    const auto old = data_.keys.find(key);
    Event& event = data_.history.emplace_back();
    event.set_type(type);
    KeyValue& item = *event.mutable_kv();
    item.set_key(key);
    item.set_value(value);
    item.set_create_revision(old == data_.keys.end() ? revision : old->second.create_revision());
    item.set_mod_revision(data_.revision = revision);
    ApplyEvent(event, data_.keys);
  };
  for (const RequestOp& operation : response.succeeded() ? request.success() : request.failure()) {
    ResponseOp& result = *response.add_responses();
    if (operation.has_request_range()) {
      *result.mutable_response_range() = Range(operation.request_range()).value();
    } else if (operation.has_request_put()) {
      record(Event::PUT, operation.request_put().key(), operation.request_put().value());
    } else {
      for (const KeyValue& item : Select(data_.keys, operation.request_delete_range())) {
        record(Event::DELETE, item.key(), "");
      }
    }
  }
  response.mutable_header()->set_revision(data_.revision);
  changed_.notify_all();
  return response;
}

bool MemoryEtcd::Holds(const Compare& compare) const {
  std::vector<KeyValue> items = Select(data_.keys, compare);
  if (items.empty() && compare.target() == Compare::VALUE) return false;
  if (items.empty()) items.emplace_back();
  return std::ranges::all_of(items, [&](const KeyValue& item) {
    int64_t order = item.mod_revision() - compare.mod_revision();
    if (compare.target() == Compare::VALUE) order = item.value().compare(compare.value());
    if (compare.target() == Compare::CREATE) {
      order = item.create_revision() - compare.create_revision();
    }
    return compare.result() == (order == 0  ? Compare::EQUAL
                                : order > 0 ? Compare::GREATER
                                            : Compare::LESS);
  });
}

}  // namespace pathkeeper::etcd
