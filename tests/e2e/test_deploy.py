"""The Dockerfile, the files in deploy/ and the operator's manual agree with the server."""

import json
import re
import secrets
import shutil
import subprocess
import urllib.error
import urllib.request

import pytest
import yaml
from cluster import Etcd
from harness import BACKBONE, PATIENCE, ROOT, Cli, environment

DEPLOY = ROOT / "deploy"
DOCKERFILE = (ROOT / "Dockerfile").read_text()
UNIT = (DEPLOY / "systemd/pathkeeperd.service").read_text()
MANUAL = (ROOT / "docs/operations.md").read_text()
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
SERVICE, STATEFUL_SET = yaml.safe_load_all((DEPLOY / "kubernetes/pathkeeper.yaml").read_text())
POD = STATEFUL_SET["spec"]["template"]
(CONTAINER,) = POD["spec"]["containers"]


def run(*command, **variables):
    return subprocess.run(command, env=environment(**variables), capture_output=True, text=True,
                          timeout=PATIENCE)


def variables_in(text):
    return dict(re.findall(r"(PATHKEEPER_\w+)=(\S+)", text))


IMAGE_VARIABLES = variables_in(DOCKERFILE)
GRPC_PORT, METRICS_PORT = (int(IMAGE_VARIABLES[f"PATHKEEPER_{name}"].split(":")[1])
                           for name in ["LISTEN", "METRICS_LISTEN"])


@pytest.fixture(scope="module")
def server_help(programs):
    return run(programs / "pathkeeperd", "--help").stdout


@pytest.mark.parametrize("flags, variables", [
    pytest.param(COMPOSE["pathkeeper"]["command"], IMAGE_VARIABLES, id="compose"),
    pytest.param(CONTAINER["args"], IMAGE_VARIABLES, id="kubernetes"),
    pytest.param(re.search(r"ExecStart=pathkeeperd(.*)", UNIT)[1].split(), variables_in(UNIT),
                 id="systemd"),
])
def test_the_server_runs_with_a_deployments_settings(programs, start_server, tmp_path, flags,
                                                     variables):
    """Paths are moved into a temporary folder, and the harness moves the addresses to loopback."""
    def moved(word):
        return f"{tmp_path}{word}" if word.startswith("/") else word

    token = secrets.token_hex(16)
    if "--tokens" in flags:
        tokens = tmp_path / flags[flags.index("--tokens") + 1].lstrip("/")
        tokens.parent.mkdir(parents=True)
        tokens.write_text(f"{token} read-write *\n")
    variables = {name: moved(value) for name, value in variables.items()}
    for words in [["load", "net", BACKBONE], ["info", "net"]]:
        server = start_server(*map(moved, flags), env=variables)
        server.cli.run("health")
        server.cli.run("list", status=1 if "--tokens" in flags else 0)
        Cli(programs, server.address, PATHKEEPER_TOKEN=token).run(*words)
        assert server.stop() == 0


def test_every_variable_that_a_deployment_sets_is_one_that_the_server_reads(server_help):
    # The server refuses an unknown flag, but cannot notice a misspelt variable.
    files = [*DEPLOY.glob("*.yaml"), *DEPLOY.glob("kubernetes/*"), *DEPLOY.glob("systemd/*")]
    text = DOCKERFILE + "".join(path.read_text() for path in files)
    used = set(re.findall(r"PATHKEEPER_[A-Z_]+", text))
    assert used and used <= set(re.findall(r"Env:(\w+)", server_help))
    assert "ANONYMOUS" not in "".join(used)


def test_ports_paths_and_users_agree_with_the_image():
    data = IMAGE_VARIABLES["PATHKEEPER_DATA_DIR"]
    assert f"\nVOLUME {data}\nEXPOSE {GRPC_PORT} {METRICS_PORT}\n" in DOCKERFILE
    assert COMPOSE["pathkeeper"]["ports"] == [f"127.0.0.1:{GRPC_PORT}:{GRPC_PORT}"]
    assert COMPOSE["pathkeeper"]["volumes"] == [f"graphs:{data}"]
    assert f'"pathkeeper:{METRICS_PORT}"' in (DEPLOY / "prometheus/prometheus.yml").read_text()

    ports = {port["name"]: port["containerPort"] for port in CONTAINER["ports"]}
    assert ports == {"grpc": GRPC_PORT, "metrics": METRICS_PORT}
    assert {port["targetPort"] for port in SERVICE["spec"]["ports"]} == set(ports)
    assert SERVICE["spec"]["selector"] == POD["metadata"]["labels"]
    for probe in ["startup", "readiness", "liveness"]:
        assert CONTAINER[f"{probe}Probe"]["grpc"] == {"port": GRPC_PORT}
    mounts = {mount["name"]: mount["mountPath"] for mount in CONTAINER["volumeMounts"]}
    assert mounts[STATEFUL_SET["spec"]["volumeClaimTemplates"][0]["metadata"]["name"]] == data
    assert f"{mounts['tokens']}/tokens" in CONTAINER["args"]
    assert "\nUSER {runAsUser}:{fsGroup}\n".format(**POD["spec"]["securityContext"]) in DOCKERFILE


def replicated_compose():
    """The members' variables, and a server's flags and variables."""
    services = yaml.safe_load((DEPLOY / "compose.replicated.yaml").read_text())["services"]
    members = {name: service for name, service in services.items() if name.startswith("etcd")}
    for name, member in members.items():
        assert f"--advertise-client-urls=http://{name}:2379" in member["command"]
        assert f"--initial-advertise-peer-urls=http://{name}:2380" in member["command"]
    scraped = yaml.safe_load((DEPLOY / "prometheus/replicated.yml").read_text())["scrape_configs"]
    assert scraped[0]["static_configs"][0]["targets"] == [
        f"{name}:{METRICS_PORT}" for name in services if name.startswith("pathkeeper")]
    server = services["pathkeeper-1"]
    return list(members), members["etcd-1"]["environment"], server["command"], server["environment"]


def replicated_kubernetes():
    items = list(yaml.safe_load_all((DEPLOY / "kubernetes/replicated.yaml").read_text()))
    (members,), (servers,) = ([item["spec"] for item in items if item["kind"] == kind]
                              for kind in ["StatefulSet", "Deployment"])
    (member,), (server,) = (spec["template"]["spec"]["containers"] for spec in [members, servers])
    for key in ["ports", "startupProbe", "readinessProbe", "livenessProbe", "securityContext"]:
        assert server[key] == CONTAINER[key]
    name = members["serviceName"]
    return ([f"{name}-{i}.{name}" for i in range(members["replicas"])],
            {item["name"]: item.get("value") for item in member["env"]}, server["args"],
            {item["name"]: item["value"] for item in server["env"]})


@pytest.mark.parametrize("deployment", [replicated_compose, replicated_kubernetes])
def test_etcd_and_two_servers_run_with_a_replicated_deployments_settings(start_server, tmp_path,
                                                                         deployment):
    hosts, settings, flags, variables = deployment()
    assert flags[-2:] == ["--etcd", ",".join(f"{host}:2379" for host in hosts)] and len(hosts) == 3
    assert settings["ETCD_INITIAL_CLUSTER"] == ",".join(
        f"{host.split('.')[0]}=http://{host}:2380" for host in hosts)
    # As flags, which etcd refuses if they are misspelt. The harness has its own addresses.
    tuning = {f"--{name[5:].lower().replace('_', '-')}": value for name, value in settings.items()
              if name.startswith("ETCD_") and not re.search("DIR|URLS|CLUSTER", name)}
    page = (ROOT / "docs/replication.md").read_text()
    assert tuning == dict(re.findall(r"^\| `(--[a-z-]+)=(\w+)`", page, re.MULTILINE))

    token = secrets.token_hex(16)
    (tmp_path / "tokens").write_text(f"{token} read-write *\n")
    with Etcd(tmp_path, *map("=".join, tuning.items()), size=1) as etcd:
        flags = [tmp_path / "tokens" if word.endswith("/tokens") else word for word in flags[:-1]]
        for words in [["load", "net", BACKBONE], ["info", "net"]]:
            server = start_server(*flags, *etcd.addresses, env=IMAGE_VARIABLES | variables)
            server.cli.env["PATHKEEPER_TOKEN"] = token
            server.cli.run(*words)


def test_the_probe_of_an_etcd_member_passes_at_its_quota(tmp_path):
    items = yaml.safe_load_all((DEPLOY / "kubernetes/replicated.yaml").read_text())
    (member,) = next(item["spec"]["template"]["spec"]["containers"] for item in items
                     if item["kind"] == "StatefulSet")
    paths = [probe["httpGet"]["path"] for name, probe in member.items() if name.endswith("Probe")]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with Etcd(tmp_path, "--quota-backend-bytes=1", size=1) as etcd:
        with pytest.raises(subprocess.CalledProcessError):
            etcd.ctl("put", "key", "value")
        assert "NOSPACE" in etcd.ctl("alarm", "list")
        with pytest.raises(urllib.error.HTTPError, match="503"):
            direct.open(f"http://{etcd.addresses[0]}/health", timeout=PATIENCE)
        assert paths
        for path in paths:
            with direct.open(f"http://{etcd.addresses[0]}{path}", timeout=PATIENCE) as answer:
                assert json.load(answer)["health"] == "true"


@pytest.mark.parametrize("file", ["compose.yaml", "compose.replicated.yaml"])
def test_compose_accepts_its_file_but_only_with_a_password(file):
    command = ["docker-compose", "--file", DEPLOY / file, "config"]
    refused = run(*command, GRAFANA_PASSWORD="")
    assert refused.returncode != 0 and "choose a password" in refused.stderr
    accepted = run(*command, GRAFANA_PASSWORD="for-this-test")
    assert accepted.returncode == 0, accepted.stderr
    mounted = re.findall(r"\./(\S+):/", (DEPLOY / "compose.yaml").read_text())
    assert mounted and all((DEPLOY / folder).is_dir() for folder in mounted)


def test_systemd_accepts_the_unit_and_rates_it_as_hardened(programs, tmp_path):
    unit = tmp_path / "pathkeeperd.service"
    unit.write_text(UNIT.replace("ExecStart=", f"ExecStart={programs}/"))
    verified = run("systemd-analyze", "verify", unit)
    assert verified.returncode == 0 and "pathkeeperd" not in verified.stderr, verified.stderr
    # Exposure runs from 0 to 100.
    rated = run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
    assert rated.returncode == 0, rated.stdout + rated.stderr


def test_systemd_can_make_the_units_user(tmp_path):
    (tmp_path / "etc").mkdir()
    made = run("systemd-sysusers", "--dry-run", f"--root={tmp_path}",
               DEPLOY / "systemd/sysusers.conf")
    assert f"Creating user '{re.search(r'User=(.*)', UNIT)[1]}'" in made.stderr


def test_the_manual_has_every_flag_and_no_other(server_help):
    flags = set(re.findall(r"^ +(?:-\w,)?(--[a-z-]+)", server_help, re.MULTILINE))
    assert "--listen" in flags
    pages = MANUAL + (ROOT / "docs/limits.md").read_text()
    assert flags <= set(re.findall(r"`(--[a-z-]+)", pages))
    assert set(re.findall(r"^\| `(--[a-z-]+)", MANUAL, re.MULTILINE)) <= flags


def test_the_manuals_configuration_file_works(start_server, tmp_path):
    (tmp_path / "pathkeeper.toml").write_text(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    shutil.copy(BACKBONE, tmp_path)
    server = start_server("--config", "pathkeeper.toml", cwd=tmp_path)
    assert server.cli.json("info", "net")["nodes"] == len(json.loads(BACKBONE.read_text())["nodes"])
    assert "pathkeeper_memory_limit_bytes 4294967296\n" in server.metrics()


def test_the_manual_has_every_metric_and_alert_and_no_other(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path, "--load", f"net={BACKBONE}")
    exported = set(re.findall(r"^# TYPE (\w+) (\w+)", server.metrics(), re.MULTILINE))
    rows = re.findall(r"^\| (`.*`) \| (counter|gauge|histogram|summary) \|", MANUAL, re.MULTILINE)
    assert {(name, kind) for names, kind in rows for name in re.findall(r"\w+", names)} == exported
    alerts = re.findall(r"alert: (\w+)", (DEPLOY / "prometheus/alerts.yml").read_text())
    assert re.findall(r"^\| `(Pathkeeper\w+)`", MANUAL, re.MULTILINE) == alerts
