#include "pathkeeper/client/library/seen_revisions.h"

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/message.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/v1/common.pb.h"

namespace pathkeeper::client {
namespace {

using google::protobuf::FieldDescriptor;
using Reflected = google::protobuf::Message;

// No graph has this uid, so a server that is asked for it fetches the newest state.
constexpr const char* kLatest = "latest";

const FieldDescriptor* FieldOf(const Reflected& message, const char* name) {
  return message.GetDescriptor()->FindFieldByName(name);
}

// Null if it is not set.
template <typename Part>
const Part* PartOf(const Message& message, const char* name) {
  const auto& whole = dynamic_cast<const Reflected&>(message);
  const FieldDescriptor* const field = FieldOf(whole, name);
  if (field == nullptr || !whole.GetReflection()->HasField(whole, field)) return nullptr;
  return dynamic_cast<const Part*>(&whole.GetReflection()->GetMessage(whole, field));
}

struct Seen {
  std::string uid;
  uint64_t revision = 0;
  bool unsure = false;  // A state under another uid was seen too, and may be the newer.
  uint64_t epoch = 0;   // Counts the changes of uid.
};

// The newest state seen of each graph. Thread-safe.
//
// Uids have no order. A reply is known to be no older than what was seen when its call began, so
// its uid is trusted only if that still stands. Otherwise the next query asks for the latest.
class SeenRevisions {
 public:
  Seen Find(const std::string& graph) {
    const std::scoped_lock lock(mutex_);
    const auto found = graphs_.find(graph);
    return found == graphs_.end() ? Seen() : found->second;
  }

  // `epoch` is that of a state that the header is no older than, if there is one.
  void Note(const v1::Header& header, std::optional<uint64_t> epoch) {
    const std::scoped_lock lock(mutex_);
    Seen& seen = graphs_[header.graph()];
    const bool newest = seen.epoch == 0 || seen.epoch == epoch;
    if (seen.uid == header.uid()) {
      seen.revision = std::max(seen.revision, header.revision());
      if (newest) seen.unsure = false;
    } else {
      seen = {header.uid(), header.revision(), !newest, seen.epoch + 1};
    }
  }

  void AskForLatest(const std::string& graph) {
    const std::scoped_lock lock(mutex_);
    Seen& seen = graphs_[graph];
    seen = {.unsure = true, .epoch = seen.epoch + 1};
  }

 private:
  std::mutex mutex_;
  absl::flat_hash_map<std::string, Seen> graphs_;
};

class RevisionedCall final : public Call {
 public:
  RevisionedCall(std::unique_ptr<Call> call, std::shared_ptr<SeenRevisions> seen, bool deletes,
                 const CallOptions& options)
      : call_(std::move(call)),
        seen_(std::move(seen)),
        deletes_(deletes),
        min_revision_(options.min_revision),
        latest_(options.latest) {}

  bool Write(const Message& message) override {
    const auto& request = dynamic_cast<const Reflected&>(message);
    const std::unique_ptr<Reflected> amended =
        std::exchange(begun_, true) ? nullptr : Begin(request);
    return call_->Write(amended ? *amended : message);
  }

  bool WriteAhead(const Message& message) override { return call_->WriteAhead(message); }

  bool Read(Message& response) override {
    if (!call_->Read(response)) return false;
    const auto* const error = PartOf<v1::Error>(response, "error");
    if (error != nullptr && absl::IsUnavailable(FromProto(*error))) call_->ShunServer();
    const auto* const header = PartOf<v1::Header>(response, "header");
    if (!seen_ || header == nullptr || header->uid().empty()) return true;
    const std::scoped_lock lock(mutex_);
    // A batch that was refused for want of a quorum has the header of a state that may be past.
    deletes_ ? seen_->AskForLatest(header->graph())
             : seen_->Note(*header, error == nullptr ? epoch_ : std::nullopt);
    return true;
  }

  void Close() override { call_->Close(); }
  void Cancel() override { call_->Cancel(); }
  void ShunServer() override { call_->ShunServer(); }

  absl::Status Finish() override {
    absl::Status status = call_->Finish();
    const std::scoped_lock lock(mutex_);
    if (seen_ && absl::IsOutOfRange(status)) seen_->AskForLatest(graph_);
    const bool unanswered = absl::IsDeadlineExceeded(status) || absl::IsCancelled(status);
    if (writes_ && unanswered) return InDoubt(status);
    if (!IsInDoubt(status)) return status;
    if (!writes_) return {status.code(), status.message()};
    if (absl::StrContains(status.message(), "may or may not")) return status;
    return InDoubt(absl::UnavailableError(
        absl::StrCat(status.message(), "; the write may or may not take effect")));
  }

 private:
  // Returns what to send in place of the first request, or null.
  std::unique_ptr<Reflected> Begin(const Reflected& request) {
    const FieldDescriptor* const graph = FieldOf(request, "graph");
    if (graph == nullptr) return nullptr;
    const FieldDescriptor* const revision = FieldOf(request, "min_revision");
    const FieldDescriptor* const uid = FieldOf(request, "min_revision_uid");
    const google::protobuf::Reflection& fields = *request.GetReflection();

    const std::scoped_lock lock(mutex_);
    graph_ = fields.GetString(request, graph);
    writes_ = revision == nullptr;
    if (!writes_ && (fields.HasField(request, revision) || fields.HasField(request, uid))) {
      return nullptr;
    }
    Seen least = seen_ ? seen_->Find(graph_) : Seen();
    if (writes_ || min_revision_ == 0) epoch_ = least.epoch;
    if (min_revision_ > 0) {
      least = {"", min_revision_};
    } else if (latest_ || least.unsure) {
      least = {kLatest};
    }
    if (writes_ || (least.uid.empty() && least.revision == 0)) return nullptr;
    std::unique_ptr<Reflected> amended(request.New());
    amended->CopyFrom(request);
    fields.SetUInt64(amended.get(), revision, least.revision);
    fields.SetString(amended.get(), uid, least.uid);
    return amended;
  }

  const std::unique_ptr<Call> call_;
  const std::shared_ptr<SeenRevisions> seen_;  // Null if nothing is remembered.
  const bool deletes_;
  const uint64_t min_revision_;
  const bool latest_;
  bool begun_ = false;

  std::mutex mutex_;  // One thread may write while another reads.
  std::string graph_;
  bool writes_ = false;
  std::optional<uint64_t> epoch_;
};

class RevisionedTransport final : public Transport {
 public:
  RevisionedTransport(std::shared_ptr<Transport> transport, bool remember)
      : transport_(std::move(transport)),
        seen_(remember ? std::make_shared<SeenRevisions>() : nullptr) {}

  size_t server_count() const override { return transport_->server_count(); }

  std::unique_ptr<Call> Start(std::string_view method, const CallOptions& options) override {
    return std::make_unique<RevisionedCall>(transport_->Start(method, options), seen_,
                                            method.ends_with("/DeleteGraph"), options);
  }

 private:
  const std::shared_ptr<Transport> transport_;
  const std::shared_ptr<SeenRevisions> seen_;
};

}  // namespace

std::shared_ptr<Transport> WithMinRevisions(std::shared_ptr<Transport> transport, bool remember) {
  return std::make_shared<RevisionedTransport>(std::move(transport), remember);
}

}  // namespace pathkeeper::client
