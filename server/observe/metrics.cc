#include "pathkeeper/server/observe/metrics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <iterator>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "google/protobuf/descriptor.h"
#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "prometheus/summary.h"
#include "prometheus/text_serializer.h"

#include "pathkeeper/server/observe/metrics_listener.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

using prometheus::MetricFamily;
using prometheus::MetricType;

constexpr size_t kStatusCodeCount = static_cast<size_t>(absl::StatusCode::kUnauthenticated) + 1;

// From a microsecond to a minute.
prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {1e-6, 1e-5,  2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3,
          0.01, 0.025, 0.05,   0.1,  0.25, 0.5,    1,    2.5,  10,     60};
}

// The series whose values are kept elsewhere.
class ReadOnScrape final : public prometheus::Collectable {
 public:
  explicit ReadOnScrape(const Catalog& catalog) : catalog_(catalog) {}

  void AddGauge(const char* name, const char* help, std::function<double()> read) {
    gauges_.push_back({name, help, std::move(read)});
  }

  std::vector<MetricFamily> Collect() const override {
    std::vector<MetricFamily> families;
    for (const std::shared_ptr<LiveGraph>& graph : catalog_.List()) AddGraph(*graph, families);
    const auto add = [&](const char* name, const char* help, MetricType type, double value) {
      families.push_back({name, help, type, {Sample(value)}});
    };
    for (const Gauge& gauge : gauges_) {
      add(gauge.name, gauge.help, MetricType::Gauge, gauge.read());
    }
    const ProcessMemory memory = ReadProcessMemory();
    add("pathkeeper_graphs", "Graphs held.", MetricType::Gauge,
        static_cast<double>(catalog_.List().size()));
    add("process_resident_memory_bytes", "Resident memory.", MetricType::Gauge,
        static_cast<double>(memory.resident_bytes));
    add("process_virtual_memory_bytes", "Virtual memory.", MetricType::Gauge,
        static_cast<double>(memory.virtual_bytes));
    add("process_cpu_seconds_total", "User and system CPU time.", MetricType::Counter,
        ProcessCpuSeconds());
    add("process_start_time_seconds", "When the process started, in Unix time.", MetricType::Gauge,
        static_cast<double>(started_));
    return families;
  }

 private:
  struct Gauge {
    const char* name;
    const char* help;
    std::function<double()> read;
  };

  static prometheus::ClientMetric Sample(double value) {
    prometheus::ClientMetric sample;
    sample.counter.value = sample.gauge.value = value;
    return sample;
  }

  static void AddGraph(const LiveGraph& graph, std::vector<MetricFamily>& families) {
    size_t place = 0;
    const auto add = [&](std::string_view name, const char* help, uint64_t value) {
      const MetricType type = name.ends_with("_total") ? MetricType::Counter : MetricType::Gauge;
      if (place == families.size()) families.push_back({std::string(name), help, type, {}});
      families[place].metric.push_back(Sample(static_cast<double>(value)));
      families[place++].metric.back().label = {{"graph", graph.identity().name}};
    };
    const std::shared_ptr<const Snapshot> now = graph.snapshot();
    const GraphCounters& counters = graph.counters();
    add("pathkeeper_graph_nodes", "Nodes of the graph.", now->network.node_count());
    add("pathkeeper_graph_links", "Links of the graph.", now->network.link_count());
    add("pathkeeper_graph_revision", "Revision of the graph.", now->stamp.revision);
    add("pathkeeper_graph_memory_bytes", "Estimated size of the graph and its tracked trees.",
        now->MemoryUsage());
    add("pathkeeper_tracked_trees", "Trees kept current.", now->tree_count);
    add("pathkeeper_watchers", "Open watches of trees and paths.", graph.watcher_count());
    add("pathkeeper_changes_applied_total", "Changes in accepted batches.",
        counters.changes_applied);
    add("pathkeeper_changes_refused_total", "Changes in refused batches.",
        counters.changes_refused);
    add("pathkeeper_nodes_touched_total", "Nodes that repairs moved or recomputed.",
        counters.nodes_touched);
    add("pathkeeper_recomputations_total", "Trees recomputed instead of repaired.",
        counters.recomputations);
  }

  const Catalog& catalog_;
  std::vector<Gauge> gauges_;
  const std::time_t started_ = std::time(nullptr);
};

}  // namespace

struct Metrics::Series {
  struct Method {
    prometheus::Histogram* seconds = nullptr;
    std::array<prometheus::Counter*, kStatusCodeCount> by_code{};
  };

  prometheus::Family<prometheus::Counter>& Counters(const char* name, const char* help) const {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry);
  }
  prometheus::Family<prometheus::Histogram>& Histograms(const char* name, const char* help) const {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(*registry);
  }

  // Every counter starts at 0, because Prometheus sees no increase in a series that is born at 1,
  // and an alert would miss the first error.
  void AddMethod(const std::string& name) {
    Method& method = methods[name];
    method.seconds = &call_seconds.Add({{"method", name}}, SecondsBuckets());
    for (size_t code = 0; code < kStatusCodeCount; ++code) {
      method.by_code[code] =
          &calls.Add({{"method", name},
                      {"code", absl::StatusCodeToString(static_cast<absl::StatusCode>(code))}});
    }
  }

  std::shared_ptr<ReadOnScrape> read_on_scrape;
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls =
      Counters("pathkeeper_calls_total", "Finished calls, by method and status code.");
  prometheus::Family<prometheus::Histogram>& call_seconds =
      Histograms("pathkeeper_call_duration_seconds", "From a call's arrival to its end.");
  prometheus::Histogram& repair_seconds =
      Histograms(
          "pathkeeper_repair_duration_seconds",
          "Bringing weights and tracked trees up to date, once for the batches that share it.")
          .Add({}, SecondsBuckets());
  prometheus::Histogram& acknowledgement_seconds =
      Histograms("pathkeeper_update_duration_seconds",
                 "From a batch's arrival to its acknowledgement.")
          .Add({}, SecondsBuckets());
  prometheus::Counter& audits =
      Counters("pathkeeper_audits_total", "Tracked trees checked against their certificates.")
          .Add({});
  prometheus::Counter& rebuilds = Counters("pathkeeper_audit_rebuilds_total",
                                           "Tracked trees that failed an audit and were rebuilt.")
                                      .Add({});
  prometheus::Gauge& journal_bytes = prometheus::BuildGauge()
                                         .Name("pathkeeper_journal_bytes")
                                         .Help("Size of the journal's files; 0 without one.")
                                         .Register(*registry)
                                         .Add({});
  prometheus::Histogram& commit_seconds =
      Histograms("pathkeeper_journal_commit_duration_seconds",
                 "Making writes durable, once for those that share a commit.")
          .Add({}, SecondsBuckets());
  prometheus::Counter& journal_failures =
      Counters("pathkeeper_journal_failures_total", "Writes that the journal could not store.")
          .Add({});
  prometheus::Counter& journal_snapshots =
      Counters("pathkeeper_journal_snapshots_total",
               "Snapshots that took the place of a graph's log.")
          .Add({});
  prometheus::Counter& lost_races =
      Counters("pathkeeper_etcd_lost_races_total",
               "Appends that another server came before, and that were made again.")
          .Add({});
  prometheus::Counter& lookups =
      Counters("pathkeeper_etcd_lookups_total", "Writes whose outcome had to be looked up.")
          .Add({});
  prometheus::Counter& reloads =
      Counters("pathkeeper_etcd_reloads_total",
               "Graphs that fell behind their log, and were read afresh from a snapshot.")
          .Add({});
  // These three have the names that prometheus-cpp's own listener gives them.
  prometheus::Counter& scrapes =
      Counters("exposer_scrapes_total", "Number of times metrics were scraped").Add({});
  prometheus::Counter& scraped_bytes =
      Counters("exposer_transferred_bytes_total", "Transferred bytes to metrics services").Add({});
  prometheus::Summary& scrape_microseconds =
      prometheus::BuildSummary()
          .Name("exposer_request_latencies")
          .Help("Latencies of serving scrape requests, in microseconds")
          .Register(*registry)
          .Add({}, prometheus::Summary::Quantiles{{0.5, 0.05}, {0.9, 0.01}, {0.99, 0.001}});
  std::map<std::string, Method, std::less<>> methods;
  std::unique_ptr<MetricsListener> listener;
};

Metrics::Metrics(const Catalog& catalog)
    : series_(new Series{std::make_shared<ReadOnScrape>(catalog)}) {
  prometheus::BuildGauge()
      .Name("pathkeeper_build_info")
      .Help("Always 1; the labels say what is running.")
      .Register(*series_->registry)
      .Add({{"version", PATHKEEPER_VERSION}, {"compiler", __VERSION__}})
      .Set(1);
  for (const char* name : {"GraphService", "PathService", "TreeService"}) {
    const google::protobuf::ServiceDescriptor& service =
        *google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(
            absl::StrCat("pathkeeper.v1.", name));
    for (int i = 0; i < service.method_count(); ++i) {
      series_->AddMethod(service.method(i)->name());
    }
  }
}

Metrics::~Metrics() = default;

void Metrics::AddGauge(const char* name, const char* help, std::function<double()> read) {
  series_->read_on_scrape->AddGauge(name, help, std::move(read));
}

absl::StatusOr<int> Metrics::Listen(const std::string& address) {
  const auto render = [this] {
    std::vector<MetricFamily> families = series_->registry->Collect();
    std::ranges::move(series_->read_on_scrape->Collect(), std::back_inserter(families));
    return prometheus::TextSerializer().Serialize(families);
  };
  const auto served = [this](size_t bytes, double seconds) {
    series_->scrapes.Increment();
    series_->scraped_bytes.Increment(static_cast<double>(bytes));
    series_->scrape_microseconds.Observe(std::round(seconds * 1e6));
  };
  auto listener = MetricsListener::Start(address, {render, served});
  if (!listener.ok()) {
    return absl::UnavailableError(absl::StrCat("cannot serve metrics on ", address, ": ",
                                               listener.status().message(),
                                               "; choose another with --metrics-listen"));
  }
  series_->listener = *std::move(listener);
  return series_->listener->port();
}

void Metrics::StopListening() { series_->listener.reset(); }

void Metrics::CountCall(std::string_view method, absl::StatusCode code, double seconds) {
  const auto found = series_->methods.find(method);
  if (found == series_->methods.end()) return;  // A caller who was turned away made it up.
  const Series::Method& series = found->second;
  series.seconds->Observe(seconds);
  series.by_code.at(static_cast<size_t>(code))->Increment();
}

StoreObserver Metrics::ObserveStore() {
  return {
      .repaired = [this](double seconds) { series_->repair_seconds.Observe(seconds); },
      .acknowledged = [this](double seconds) { series_->acknowledgement_seconds.Observe(seconds); },
      .compacted = [this] { series_->journal_snapshots.Increment(); },
      .reloaded = [this] { series_->reloads.Increment(); },
      .journal = ObserveJournal()};
}

JournalObserver Metrics::ObserveJournal() {
  return {
      .committed = [this](double seconds) { series_->commit_seconds.Observe(seconds); },
      .failed = [this] { series_->journal_failures.Increment(); },
      .overtaken = [this] { series_->lost_races.Increment(); },
      .looked_up = [this] { series_->lookups.Increment(); },
      .measured = [this](size_t bytes) { series_->journal_bytes.Set(static_cast<double>(bytes)); }};
}

void Metrics::CountAudit(AuditResult result) {
  if (result != AuditResult::kNothingToAudit) series_->audits.Increment();
  if (result == AuditResult::kRebuilt) series_->rebuilds.Increment();
}

}  // namespace pathkeeper
