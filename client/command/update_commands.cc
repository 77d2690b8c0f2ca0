// set and update.

#include <cstdint>
#include <deque>
#include <filesystem>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/changes/read_changes.h"
#include "pathkeeper/core/model/fields.h"

namespace pathkeeper::command {
namespace {

void PrintAcknowledgement(Session& session, const v1::Header& header, const Names& new_links) {
  if (JsonWriter* json = session.json()) {
    json->BeginObject().Count("revision", header.revision());
    json->Number("compute_seconds", header.compute_seconds());
    if (!new_links.empty()) json->Texts("generated_link_ids", new_links);
    if (!header.notices().empty()) json->Texts("notices", header.notices());
    json->EndObject();
    return;
  }
  std::string line = absl::StrCat("revision ", header.revision(), " (",
                                  FormatSeconds(header.compute_seconds()), ")");
  for (const std::string& link : new_links) absl::StrAppend(&line, ", new link ", link);
  session.Say(line);
}

// Gives `set` the flag for one field of a link. Lists are set only by update files.
template <typename F>
void DeclareField(Syntax& syntax, PatchLink& patch) {
  constexpr FieldSpec kSpec = F::kSpec;
  static_assert(kSpec.type == FieldType::kNames || !kSpec.help.empty(),
                "the field's row needs help for its flag");
  const std::string word = absl::StrReplaceAll(std::string(kSpec.name), {{"_", "-"}});
  const std::string help(kSpec.help);
  const auto set = [&patch](const typename F::Value& value) { F::Of(patch) = value; };
  if constexpr (kSpec.unit == FieldUnit::kBitsPerSecond) {
    syntax.Flag("--" + word, Bandwidth(set), help);
  } else if constexpr (kSpec.is_number()) {
    const char* name = kSpec.unit == FieldUnit::kMilliseconds ? "MS" : "NUMBER";
    syntax.Flag("--" + word, Number(kIsLinkCost<F> ? "COST" : name, set), help);
  } else if constexpr (kSpec.type == FieldType::kFlag) {
    const bool is_up = kSpec.name == "up";
    const std::string opposite = is_up ? "--down" : "--no-" + word;
    syntax.Flag(opposite, Switch([set] { set(false); }),
                is_up ? "Take the link out of use" : "The opposite of --" + word);
    syntax.Flag("--" + word, Switch([set] { set(true); }), help).Excludes(opposite);
  } else if constexpr (kSpec.type != FieldType::kNames) {
    syntax.Flag("--" + word, Text("TEXT", set), help);
  }
}

class SetCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    syntax.Argument(Text("LINK", &first_), "A link's id or, with TO, the node that it comes from");
    syntax.OptionalArgument(Text("TO", &second_), "The node that it leads to");
    ForEachField<Link>([&]<typename F>(F) { DeclareField<F>(syntax, patch_); });
    syntax.Flag("--expect-revision",
                Whole("N", std::numeric_limits<uint64_t>::max(),
                      [this](uint64_t revision) { batch_.expected_revision = revision; }),
                "Refuse if the graph is at another revision");
    syntax.Example("pathkeeper set net lon-ams --cost 25");
    syntax.Example("pathkeeper set net london paris --down");
  }

  absl::Status Run(Session& session) override {
    if (patch_ == PatchLink()) return UsageError("nothing to set; give --cost, --down or --up");
    patch_.link =
        second_.empty() ? LinkRef{.id = first_} : LinkRef{.source = first_, .target = second_};
    batch_.changes = {patch_};
    PK_ASSIGN_OR_RETURN(const auto response,
                        session.client().UpdateGraph(graph_, batch_, session.call()));
    TellNotices(response.header());
    PrintAcknowledgement(session, response.header(), response.generated_link_ids());
    return absl::OkStatus();
  }

 private:
  std::string graph_;
  std::string first_;
  std::string second_;
  PatchLink patch_;
  Batch batch_;
};

// Prints one line for each batch, in the order of the file, although a malformed line is known at
// once and the server's results come later, on another thread.
class UpdateReport {
 public:
  explicit UpdateReport(Session& session) : session_(session) {}

  // Call before the batch is sent.
  void Expect(const ChangeLine& read) {
    const std::lock_guard lock(mutex_);
    ++batches_;
    waiting_.push_back({read.line, read.batch.status()});
    PrintMalformed();
  }

  void Settle(const absl::StatusOr<v1::StreamUpdatesResponse>& result) {
    const std::lock_guard lock(mutex_);
    if (waiting_.empty()) session_.Exit(absl::InternalError("the server answered a batch twice"));
    const size_t line = waiting_.front().line;
    waiting_.pop_front();
    if (result.ok()) {
      for (const std::string& notice : result->header().notices()) {
        Tell(absl::StrCat("note: line ", line, ": ", notice));
      }
      PrintAcknowledgement(session_, result->header(), result->generated_link_ids());
      session_.out().Flush();
    } else {
      const absl::Status error(result.status().code(),
                               absl::StrCat("line ", line, ": ", result.status().message()));
      PrintRefusal(line, IsInDoubt(result.status()) ? InDoubt(error) : error);
    }
    PrintMalformed();
  }

  // Ends the process, since the main thread may be waiting for its next line for ever.
  [[noreturn]] void Fail(const absl::Status& status) {
    const std::lock_guard lock(mutex_);
    if (!waiting_.empty()) {
      Tell(absl::StrCat("the batches from line ", waiting_.front().line,
                        " on were not acknowledged; some of them may have been applied"));
    }
    session_.Exit(status);
  }

  absl::Status Conclude() {
    const std::lock_guard lock(mutex_);
    if (!waiting_.empty()) {
      return absl::InternalError(
          absl::StrCat("the server did not answer line ", waiting_.front().line));
    }
    if (batches_ == 0) Tell("note: the input has no changes, so nothing was sent");
    if (refused_ == 0) return absl::OkStatus();
    // With --json, standard error has not yet named any of them.
    const std::string first = session_.json() != nullptr ? "; the first: " + first_refusal_ : "";
    return absl::InvalidArgumentError(
        absl::StrCat(refused_, " of ", batches_, " batches refused", first));
  }

 private:
  struct Waiting {
    size_t line;
    absl::Status malformed;  // OK for a batch that was sent.
  };

  void PrintMalformed() {
    for (; !waiting_.empty() && !waiting_.front().malformed.ok(); waiting_.pop_front()) {
      PrintRefusal(waiting_.front().line, waiting_.front().malformed);
    }
  }

  void PrintRefusal(size_t line, const absl::Status& error) {
    if (refused_++ == 0) first_refusal_ = std::string(error.message());
    JsonWriter* json = session_.json();
    if (json == nullptr) return Tell(error);
    WriteError(json->BeginObject(), error);
    if (IsInDoubt(error)) json->Bool("in_doubt", true);
    json->Count("line", line).EndObject();
    session_.out().Flush();
  }

  Session& session_;
  std::mutex mutex_;
  std::deque<Waiting> waiting_;
  size_t batches_ = 0;
  size_t refused_ = 0;
  std::string first_refusal_;
};

class UpdateCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    syntax.Argument(
        File(&file_),
        "JSON lines, each one change or an array as one batch, or CSV; - for standard input");
    DeclareChangeReading(syntax, reading_);
    syntax.Example("pathkeeper update net changes.jsonl");
    syntax.Example(R"(echo '{"link":"lon-ams","cost":4}' | pathkeeper update net -)");
    syntax.Example(
        R"(echo '[{"node":"paris","drained":true},{"remove_link":"lon-par"}]' | pathkeeper update net -)");
  }

  absl::Status Run(Session& session) override {
    // Says at once, and once only, that the graph or the server is missing.
    client::CallOptions probe = session.call();
    probe.latest = true;
    PK_RETURN_IF_ERROR(session.client().GetGraph(graph_, probe).status());
    UpdateReport report(session);
    const auto stream = session.client().StreamUpdates(
        graph_,
        {.on_result = [&](const auto& result) { report.Settle(result); },
         .on_failure = [&](const absl::Status& status) { report.Fail(status); }},
        session.call());
    PK_ASSIGN_OR_RETURN(ChangeReader reader, ChangeReader::Open(file_, reading_));
    // A pipe's next line may be long in coming, so only a file's batches are sent in groups.
    constexpr size_t kChangesInAGroup = 256;
    std::error_code ignored;
    const bool grouped = file_ != "-" && std::filesystem::is_regular_file(file_, ignored);
    std::vector<Batch> group;
    size_t changes = 0;
    // Even if nobody reads the results, the whole file is applied.
    while (std::optional<ChangeLine> read = reader.Next()) {
      if (!read->notice.empty()) Tell("note: " + read->notice);
      report.Expect(*read);
      if (!read->batch.ok()) continue;
      changes += 1 + group.emplace_back(*std::move(read->batch)).size();
      if (grouped && changes < kChangesInAGroup) continue;
      changes = 0;
      if (!stream->SendAll(std::exchange(group, {}))) break;
    }
    stream->SendAll(group);
    if (!reader.last_notice().empty()) Tell("note: " + reader.last_notice());
    PK_RETURN_IF_ERROR(stream->Finish());
    return report.Conclude();
  }

 private:
  std::string graph_;
  std::string file_;
  ReadOptions reading_;
};

}  // namespace

void AddUpdateCommands(CommandList& commands) {
  commands.Add("set", "Change one link", std::make_unique<SetCommand>());
  commands.Add("update", "Stream batches of changes from a file or a pipe",
               std::make_unique<UpdateCommand>());
}

}  // namespace pathkeeper::command
