#include <algorithm>
#include <cstdlib>
#include <limits>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"

#include "pathkeeper/server/calls/options.h"

namespace pathkeeper {
namespace {

constexpr int kUsageError = 2;

std::string VariableFor(const std::string& flag) {
  return "PATHKEEPER_" + absl::AsciiStrToUpper(absl::StrReplaceAll(flag.substr(2), {{"-", "_"}}));
}

template <typename T>
CLI::Option* AddSetting(CLI::App& app, const std::string& flag, T& value, const std::string& help) {
  return app.add_option(flag, value, help)->envname(VariableFor(flag))->capture_default_str();
}

// gRPC would wrap a port that is too large, and take a missing one for 443.
std::string CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  if (colon != std::string::npos && colon > 0 &&
      absl::SimpleAtoi(address.substr(colon + 1), &port) && port <= 65535) {
    return "";
  }
  return "expected HOST:PORT, as in 127.0.0.1:50051";
}

// An unset shell variable must not switch a protection off.
std::string CheckPath(const std::string& path) {
  return path.empty() ? "expected a file's path" : "";
}

void AddAccess(CLI::App& app, AccessOptions& access) {
  const auto add_file = [&](const std::string& flag, std::string& path, const std::string& help) {
    AddSetting(app, flag, path, help)->group("Access")->type_name("FILE")->check(CheckPath);
  };
  add_file("--tls-cert", access.tls_cert, "Serve TLS with this PEM certificate and its chain");
  add_file("--tls-key", access.tls_key, "The certificate's private key");
  add_file("--tls-client-ca", access.tls_client_ca, "Require client certificates signed by these");
  add_file("--tokens", access.tokens,
           "Require a token; lines of: TOKEN read-only|read-write PATTERN...");
  app.add_flag("--allow-anonymous", access.allow_anonymous,
               "Listen beyond loopback without tokens or client certificates")
      ->envname(VariableFor("--allow-anonymous"))
      ->group("Access");
}

void AddLimits(CLI::App& app, ServerOptions& options) {
  const auto add_count = [&](const std::string& flag, size_t& value, const std::string& help,
                             size_t most = std::numeric_limits<int32_t>::max()) {
    AddSetting(app, flag, value, help)
        ->group("Limits")
        ->check(CLI::Range(size_t{1}, most).description(""));
  };
  const auto add_size = [&](const std::string& flag, size_t& value, const std::string& help) {
    return AddSetting(app, flag, value, help)
        ->group("Limits")
        ->type_name("SIZE")
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false).description(""));
  };
  // Arcs are counted in 32 bits, slack included.
  constexpr size_t kMaxItems = 500'000'000;
  Limits& limits = options.limits;
  add_size("--max-memory", options.max_memory,
           "Refuse what would need more, as in 4G; 0 is 90% of the container's or machine's");
  add_count("--max-graphs", limits.max_graphs, "Graphs");
  add_count("--max-nodes", limits.max_nodes, "Nodes of a graph", kMaxItems);
  add_count("--max-links", limits.max_links, "Links of a graph", kMaxItems);
  add_count("--max-trees", limits.max_trees, "Tracked trees of a graph");
  add_count("--max-id-bytes", limits.max_id_bytes, "Length of an id, label, tag or SRLG", 1 << 16);
  add_count("--max-list-items", limits.max_list_items, "Tags or SRLGs of a link, or waypoints");
  add_count("--max-batch-changes", limits.max_batch_changes, "Changes in a batch");
  add_size("--max-message-bytes", options.max_message_bytes,
           "Size of a request; 0 is 1/32 of --max-memory, but from 4M to 256M");
  add_count("--max-k", limits.max_k, "Paths that a query may ask for");
  add_count("--max-matrix-cells", limits.max_matrix_cells, "Pairs in a matrix");
  AddSetting(app, "--max-query-seconds", limits.max_query_seconds, "Time that a search may take")
      ->group("Limits")
      ->check(CLI::Range(0.001, 1e6).description(""));
  add_size("--max-query-memory", limits.max_query_memory, "Memory that a search may hold");
  add_count("--max-queued-queries", options.max_queued_queries, "Queries waiting or running");
  add_count("--max-queued-writes", options.max_queued_writes, "Single writes waiting or running");
  AddSetting(app, "--max-stall-seconds", options.max_stall_seconds,
             "Time that an upload, or the reading of an answer, may stand still")
      ->group("Limits")
      ->check(CLI::Range(0.001, 1e6).description(""));
  add_count("--max-streams", options.max_streams, "Open watches, uploads and update streams");
}

void AddStorage(CLI::App& app, ServerOptions& options) {
  AddSetting(app, "--data-dir", options.data_dir,
             "Keep graphs and tracked trees here; without it they are lost at a stop")
      ->group("Storage")
      ->type_name("DIR");
  AddSetting(app, "--snapshot-after", options.snapshot_after_bytes,
             "Least size of a graph's log at which a snapshot takes its place")
      ->group("Storage")
      ->type_name("SIZE")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false).description(""));
}

std::string CheckPrefix(const std::string& prefix) {
  const auto is_allowed = [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '/' || c == '.' || c == '_' || c == '-';
  };
  if (!prefix.empty() && prefix.size() <= 256 &&
      std::all_of(prefix.begin(), prefix.end(), is_allowed)) {
    return "";
  }
  return "expected 1 to 256 letters, digits, '/', '.', '_' and '-'";
}

void AddEtcd(CLI::App& app, EtcdOptions& etcd) {
  CLI::Option* const members =
      app.add_option("--etcd", etcd.members,
                     "Share graphs with other servers through these members of an etcd cluster")
          ->envname(VariableFor("--etcd"))
          ->group("Replication")
          ->type_name("HOST:PORT,...")
          ->delimiter(',')
          ->check([](const std::string& address) -> std::string {
            const bool plain = CheckAddress(address).empty() && address.find('/') == address.npos;
            return plain ? "" : "expected HOST:PORT, as in 127.0.0.1:2379; for TLS, give --etcd-ca";
          });
  const auto add = [&](const std::string& flag, auto& value, const std::string& help) {
    return AddSetting(app, flag, value, help)->group("Replication")->needs(members);
  };
  const auto add_file = [&](const std::string& flag, std::string& path, const std::string& help) {
    return add(flag, path, help)->type_name("FILE")->check(CheckPath);
  };
  add("--etcd-prefix", etcd.prefix, "Servers with the same prefix hold the same graphs")
      ->check(CheckPrefix);
  add("--etcd-timeout", etcd.timeout_seconds, "Seconds for which a request to etcd is tried")
      ->check(CLI::Range(0.1, 600.0).description(""));
  CLI::Option* const ca = add_file("--etcd-ca", etcd.ca, "Use TLS, and trust these authorities");
  CLI::Option* const cert = add_file("--etcd-cert", etcd.cert, "Show etcd this certificate");
  CLI::Option* const key = add_file("--etcd-key", etcd.key, "Its private key");
  cert->needs(ca, key);
  key->needs(cert);
}

}  // namespace

std::variant<ServerOptions, int> ParseServerOptions(int argc, const char* const* argv) {
  ServerOptions options;
  CLI::App app("Holds graphs, keeps their shortest-path trees current, and answers over gRPC.",
               "pathkeeperd");
  app.footer("Example:\n  pathkeeperd --load backbone=client/examples/backbone.json");
  app.set_version_flag("--version", PATHKEEPER_VERSION);
  const char* const config = std::getenv("PATHKEEPER_CONFIG");
  app.set_config("--config", config == nullptr ? "" : config,
                 "A TOML file of flags, as in: max-k = 1000 (Env:PATHKEEPER_CONFIG)",
                 /*config_required=*/config != nullptr);
  app.allow_config_extras(CLI::config_extras_mode::error);

  AddSetting(app, "--listen", options.listen, "Address for gRPC; port 0 picks a free one")
      ->type_name("HOST:PORT")
      ->check(CheckAddress);
  AddSetting(app, "--metrics-listen", options.metrics_listen,
             "Address for /metrics; empty for none")
      ->type_name("HOST:PORT")
      ->check(
          [](const std::string& address) { return address.empty() ? "" : CheckAddress(address); });
  std::vector<std::string> loads;
  app.add_option("--load", loads,
                 "Load a graph at start, unless it is stored; repeat, or separate with commas")
      ->envname(VariableFor("--load"))
      ->type_name("NAME=FILE")
      ->delimiter(',')
      ->check([](const std::string& load) {
        return load.find('=') == std::string::npos ? "expected NAME=FILE" : "";
      });
  AddSetting(app, "--log-format", options.log_format, "Form of the log on standard error")
      ->check(CLI::IsMember({"text", "json"}));
  AddSetting(app, "--audit-seconds", options.audit_seconds,
             "Least pause between checks of a tracked tree against its certificate; 0 for none")
      ->check(CLI::Range(0.0, 1e6).description(""));
  AddStorage(app, options);
  AddEtcd(app, options.etcd);
  AddAccess(app, options.access);
  AddLimits(app, options);

  try {
    app.parse(argc, argv);
    if (!options.etcd.members.empty() && !options.data_dir.empty()) {
      throw CLI::ValidationError(
          "give --etcd or --data-dir, not both; in the container image, set PATHKEEPER_DATA_DIR to "
          "nothing");
    }
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageError;
  }
  for (const std::string& load : loads) {
    options.loads.push_back({load.substr(0, load.find('=')), load.substr(load.find('=') + 1)});
  }
  return options;
}

}  // namespace pathkeeper
