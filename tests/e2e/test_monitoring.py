"""A real Prometheus scrapes a server, and finds what the dashboard and the alerts ask for."""

import contextlib
import json
import re
import subprocess
import urllib.error
import urllib.parse
import urllib.request

import pytest
import yaml
from cluster import eventually
from harness import BACKBONE, PATIENCE, ROOT, Cli, Process, Server, environment, sample

CONFIG = ROOT / "deploy/prometheus"
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/pathkeeper.json").read_text())
ALERTS = {rule["alert"]: rule["expr"]
          for group in yaml.safe_load((CONFIG / "alerts.yml").read_text())["groups"]
          for rule in group["rules"]}
PANELS = {f"{panel['title']}: {target['legendFormat']}": target
          for panel in DASHBOARD["panels"] for target in panel.get("targets", [])}


class Prometheus(Process):
    """Runs the shipped configuration, but fast, and aimed at `target`."""

    def __init__(self, folder, target):
        config = yaml.safe_load((CONFIG / "prometheus.yml").read_text())
        config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        config["rule_files"] = [str(CONFIG / name) for name in config["rule_files"]]
        (job,) = config["scrape_configs"]
        job["static_configs"] = [{"targets": [target]}]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
        super().__init__(["prometheus", f"--config.file={folder}/prometheus.yml",
                          f"--storage.tsdb.path={folder}/series",
                          "--web.listen-address=127.0.0.1:0"], environment())

    def wait_until_ready(self):
        for line in self.err:
            if "ready to receive web requests" in line:
                break
        port = eventually(lambda: re.search(r"address=127\.0\.0\.1:([1-9]\d*)",
                                            "".join(self.err.seen)))[1]
        self.api = f"http://127.0.0.1:{port}/api/v1"

    def get(self, path, **parameters):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"{self.api}/{path}?{urllib.parse.urlencode(parameters)}",
                             timeout=PATIENCE) as page:
                return json.load(page)["data"]
        except urllib.error.HTTPError as error:
            pytest.fail(f"{parameters}: {error.read().decode()}")

    def query(self, expression):
        """Evaluates it as Grafana would with "All" chosen."""
        expression = re.sub(r"\$(instance|graph)\b", ".*", expression)
        return self.get("query", query=expression.replace("$__rate_interval", "10m"))["result"]

    def alerts(self):
        """But for the one that a slow disk would raise."""
        return {name: alert for alert in self.get("alerts")["alerts"]
                if (name := alert["labels"]["alertname"]) != "PathkeeperUpdatesSlow"}


@pytest.fixture(scope="module")
def prometheus(programs, tmp_path_factory):
    """It has seen a server at rest, and then after some traffic and a single refused call."""
    folder = tmp_path_factory.mktemp("monitoring")
    with contextlib.ExitStack() as stack:
        server = Server(programs, "--data-dir", folder / "graphs", "--max-k", "5")
        stack.callback(server.kill)
        cli = stack.enter_context(Cli(programs, server.address))
        cli.load("net", BACKBONE)
        prometheus = Prometheus(folder, server.metrics_address)
        stack.callback(prometheus.kill)
        prometheus.wait_until_ready()
        eventually(lambda: prometheus.query("pathkeeper_graphs"))

        cli.run("track", "net", "--all")
        cli.watch("net", "london")
        cli.run("paths", "net", "london", "vienna", "-k", 3)
        assert "--max-k" in cli.refusal("paths", "net", "london", "vienna", "-k", 6)
        cli.update("net", *({"link": "lon-ams", "cost": cost} for cost in range(1, 21)))
        # One scrape reads the series at slightly different times, so wait for the next.
        eventually(lambda: prometheus.query("pathkeeper_graph_revision offset 1s == 21"))
        yield prometheus


def selectors(expression):
    return re.findall(r"\b(?:pathkeeper_\w+|process_\w+|up\b)(?:\{[^}]*\})?", expression)


@pytest.mark.parametrize("name", PANELS)
def test_each_panel_has_numbers_and_the_labels_of_its_legend(prometheus, name):
    series = prometheus.query(PANELS[name]["expr"])
    assert series
    for one in series:
        assert float(one["value"][1]) >= 0  # Not so for NaN.
        assert set(re.findall(r"\{\{(\w+)\}\}", PANELS[name]["legendFormat"])) <= set(one["metric"])


def test_the_dashboards_menus_have_choices(prometheus):
    menus = [menu for menu in DASHBOARD["templating"]["list"] if menu["type"] == "query"]
    assert [menu["name"] for menu in menus] == ["instance", "graph"]
    for menu in menus:
        selector, label = re.fullmatch(r"label_values\((.*), (\w+)\)", menu["query"]).groups()
        assert label in prometheus.query(selector)[0]["metric"]


@pytest.mark.parametrize("name", ALERTS)
def test_each_alert_compares_series_that_exist_before_the_trouble(prometheus, name):
    measure = re.fullmatch(r"(.*) (?:>|==) [\d.]+\s*", ALERTS[name], re.DOTALL)[1]
    assert prometheus.query(measure) and selectors(measure)
    for selector in selectors(measure):
        found = prometheus.query(selector)
        assert found, selector
        for codes in re.findall(r'code=~?"(.*?)"', selector):
            assert {one["metric"]["code"] for one in found} == set(codes.split("|"))


def test_the_very_first_refusal_is_noticed_and_nothing_else_alerts(prometheus):
    alerts = eventually(prometheus.alerts)
    assert list(alerts) == ["PathkeeperLimitReached"]
    assert alerts["PathkeeperLimitReached"]["labels"]["method"] == "KShortestPaths"
    (group,) = prometheus.get("rules")["groups"]
    assert {rule["name"]: rule["health"] for rule in group["rules"]} == dict.fromkeys(ALERTS, "ok")


def test_each_alert_fires_when_it_should_and_not_otherwise():
    for words in [["check", "config", "prometheus.yml", "replicated.yml"],
                  ["test", "rules", "alerts_test.yml"]]:
        subprocess.run(["promtool", *words], cwd=CONFIG, check=True, timeout=PATIENCE)
    tests = yaml.safe_load((CONFIG / "alerts_test.yml").read_text())["tests"]
    assert {(check["alertname"], bool(check["exp_alerts"]))
            for test in tests for check in test["alert_rule_test"]} == {
        (name, fires) for name in ALERTS for fires in [False, True]}


def test_tracked_trees_are_audited_in_the_background_and_pass(start_server):
    server = start_server("--audit-seconds", 0.01, "--load", f"net={BACKBONE}")
    assert sample(server.metrics(), "pathkeeper_audits_total") == 0
    server.cli.run("track", "net", "london")
    eventually(lambda: sample(server.metrics(), "pathkeeper_audits_total") >= 2)
    assert sample(server.metrics(), "pathkeeper_audit_rebuilds_total") == 0
