"""Runs the real programs. conftest.py offers these as fixtures."""

import importlib
import json
import os
import queue
import re
import shutil
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path

import grpc
import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "client/examples"
BACKBONE = EXAMPLES / "backbone.json"

# Seconds after which something that should happen at once is taken to hang.
PATIENCE = 120


def real_network(name):
    """The path of a file that other people made. Skips the test if it is absent."""
    path = Path(os.environ.get("PATHKEEPER_DATA", ROOT.parent / "shared/data")) / name
    if not path.exists():
        pytest.skip(f"needs the real network {name}; set PATHKEEPER_DATA to its folder")
    return path


def generate_stubs(folder):
    """Writes the Python code of the .proto files into `folder`, and puts that on sys.path."""
    plugin = f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}"
    subprocess.run(["protoc", "-I", ROOT / "proto", f"--python_out={folder}",
                    f"--grpc_out={folder}", plugin, *ROOT.glob("proto/pathkeeper/v1/*.proto")],
                   check=True)
    sys.path.insert(0, str(folder))


def environment(**variables):
    """This process's variables, without those that would steer the programs."""
    return {k: v for k, v in os.environ.items() if not k.startswith("PATHKEEPER_")} | variables


def json_lines(*values):
    return "".join(json.dumps(value) + "\n" for value in values)


def sample(metrics, name, **labels):
    """The sum of the series that have this name and these labels."""
    return sum(float(line.split()[-1]) for line in metrics.splitlines()
               if re.match(rf"{name}[{{ ]", line)
               and all(f'{key}="{value}"' in line for key, value in labels.items()))


def replace_file(path, text):
    """In one step, so that nobody reads it half written."""
    path.with_suffix(".next").write_text(text)
    path.with_suffix(".next").replace(path)


def refused_start(programs, *flags, listen="127.0.0.1:0", metrics_listen=""):
    """The log of a server that must refuse to start."""
    command = [programs / "pathkeeperd", "--listen", listen, "--metrics-listen", metrics_listen,
               *flags]
    result = subprocess.run(command, env=environment(), capture_output=True, text=True,
                            timeout=PATIENCE)
    assert result.returncode == 1 and "listening on" not in result.stderr, result.stderr
    return result.stderr


class Lines:
    """Drains a pipe in the background, so that waiting for a line can time out."""

    def __init__(self, pipe):
        self.seen = []
        self._queue = queue.Queue()
        threading.Thread(target=self._drain, args=[pipe], daemon=True).start()

    def _drain(self, pipe):
        with pipe:
            for line in pipe:
                self.seen.append(line)
                self._queue.put(line)
        self._queue.put(None)

    def __iter__(self):
        return self

    def __next__(self):
        line = self._queue.get(timeout=PATIENCE)
        if line is None:
            self._queue.put(None)
            raise StopIteration
        return line


class Process:
    """A program in the background, with its output and errors as Lines."""

    def __init__(self, command, env, **options):
        pipe = subprocess.PIPE
        self.popen = subprocess.Popen([str(word) for word in command], env=env, encoding="utf-8",
                                      stdin=pipe, stdout=pipe, stderr=pipe, **options)
        self.out = Lines(self.popen.stdout)
        self.err = Lines(self.popen.stderr)

    def send(self, text):
        self.popen.stdin.write(text)
        self.popen.stdin.flush()

    def next_json(self):
        line = next(self.out, None)
        assert line is not None, f"the program ended: {''.join(self.err)}"
        return json.loads(line)

    def wait(self, timeout=PATIENCE):
        return self.popen.wait(timeout)

    def kill(self):
        self.popen.kill()
        self.wait()


class Server(Process):
    """pathkeeperd on free loopback ports, ready to serve."""

    def __init__(self, programs, *flags, listen="127.0.0.1:0", metrics_listen="127.0.0.1:0",
                 env=None, **options):
        command = [programs / "pathkeeperd", "--listen", listen, "--metrics-listen",
                   metrics_listen, *flags]
        super().__init__(command, environment(**(env or {})), **options)
        for line in self.err:
            if found := re.search(r"listening on ([\d.]+:\d+), metrics on (\S+:\d+)", line):
                self.address, self.metrics_address = found.groups()
                return
        raise AssertionError(f"pathkeeperd did not start: {''.join(self.err.seen)}")

    def metrics(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.metrics_address}/metrics", timeout=PATIENCE) as page:
            return page.read().decode()

    def await_log(self, pattern):
        assert any(re.search(pattern, line) for line in self.err), "".join(self.err.seen[-30:])

    def peak_memory(self):
        """The most bytes that were ever resident."""
        status = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) << 10

    def stop(self):
        """Sends SIGTERM, and returns the exit status."""
        self.popen.terminate()
        try:
            return self.wait()
        finally:
            self.kill()


class Cli:
    """The pathkeeper command, aimed at one address. As a context, it ends what it started."""

    def __init__(self, programs, address, **variables):
        self.program = programs / "pathkeeper"
        self.env = environment(PATHKEEPER_SERVER=address, **variables)
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()

    def run(self, *words, input="", status=0, stdout=subprocess.PIPE, **options):
        """Checks the exit status, unless `status` is None."""
        result = subprocess.run([self.program, *map(str, words)], env=self.env, input=input,
                                stdout=stdout, stderr=subprocess.PIPE, encoding="utf-8",
                                timeout=PATIENCE, **options)
        assert status in (None, result.returncode), f"{words}: {result.returncode} {result.stderr}"
        return result

    def json(self, *words, **options):
        return json.loads(self.run(*words, "--json", **options).stdout)

    def refusal(self, *words, status=1, **options):
        """What a command that must fail, and print no result, says."""
        result = self.run(*words, status=status, **options)
        assert not result.stdout
        return result.stderr

    def start(self, *words):
        self._started.append(Process([self.program, *words], self.env))
        return self._started[-1]

    def load(self, name, graph, *flags):
        """Creates or replaces a graph, from a file or from node-link JSON as a dict."""
        file, text = ("-", json.dumps(graph)) if isinstance(graph, dict) else (graph, "")
        return self.json("load", name, file, "--replace", *flags, input=text)

    def update(self, name, *batches, status=0):
        result = self.run("update", name, "-", "--json", input=json_lines(*batches), status=status)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def costs(self, *words):
        return [path["cost"] for path in self.json(*words)["paths"]]

    def routes(self, *words):
        return by_node(self.json("tree", *words)["routes"])

    def watch(self, *words):
        return Watch(self.start("watch", *words, "--json", "--heartbeat", "0.02"))


def by_node(routes):
    """{node: (distance, next hops)}. Parents are left out, since ties leave them open."""
    return {
        route["node"]: (route["distance"], {(h["node"], h["link"]) for h in route["next_hops"]})
        for route in routes
    }


class Watch:
    """A copy of a tree or of paths, rebuilt only from what `pathkeeper watch --json` prints."""

    def __init__(self, process):
        self.process = process
        self.routes = {}
        self.paths = []
        self.events = []  # Without heartbeats.
        self.revision = 0
        self.step()

    def step(self):
        event = self.process.next_json()
        assert event["revision"] >= self.revision or event["event"] == "state"
        self.revision = event["revision"]
        if event["event"] != "heartbeat":
            self.events.append(event)
        if event["event"] == "state":
            self.routes = {}
        for node in event.get("removed", []):
            del self.routes[node]
        self.routes.update(by_node(event.get("routes", [])))
        self.paths = event.get("paths", self.paths)
        return event

    def reach(self, revision):
        for _ in range(100_000):
            if self.revision >= revision:
                return self
            self.step()
        raise AssertionError(f"the watch stays at revision {self.revision}, short of {revision}")

    def next_change(self):
        """The next event that is not a heartbeat."""
        for _ in range(50 * PATIENCE):
            if (event := self.step())["event"] != "heartbeat":
                return event
        raise AssertionError("the watch has only heartbeats")


class Api:
    """Stubs generated from the .proto files, with gRPC's default limits.

    `api.GetGraph(graph="g")` makes a call. One that streams requests takes an iterable of dicts.
    """

    def __init__(self, channel):
        self.channel = channel
        self.methods = {}
        for file in ["graph_service", "path_service", "tree_service"]:
            messages = importlib.import_module(f"pathkeeper.v1.{file}_pb2")
            stubs = importlib.import_module(f"pathkeeper.v1.{file}_pb2_grpc")
            for service in messages.DESCRIPTOR.services_by_name.values():
                stub = getattr(stubs, f"{service.name}Stub")(channel)
                for method in service.methods:
                    request = getattr(messages, method.input_type.name)
                    self.methods[method.name] = getattr(stub, method.name), request

    def __getattr__(self, name):
        method, request = self.methods[name]

        def call(stream=None, timeout=PATIENCE, metadata=None, **fields):
            sent = request(**fields) if stream is None else (request(**each) for each in stream)
            return method(sent, timeout=timeout, metadata=metadata)

        return call


def connect(address, *options):
    return grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0), *options])


def failure(call, *arguments, **fields):
    """The name of the status code, and the message, of a call that must fail."""
    with pytest.raises(grpc.RpcError) as caught:
        reply = call(*arguments, **fields)
        if isinstance(reply, grpc.Call):
            list(reply)
    return caught.value.code().name, caught.value.details()
