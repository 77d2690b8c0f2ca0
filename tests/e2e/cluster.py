"""Real etcd members on loopback, servers that share them, and a relay that makes trouble."""

import base64
import contextlib
import json
import secrets
import shutil
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
from harness import PATIENCE, Api, Cli, Process, Server, connect, environment, sample


def eventually(probe):
    """The first true result of `probe`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := probe()):
        assert time.monotonic() < deadline, "it never came to that"
        time.sleep(0.02)
    return result


def reserve_address(stack):
    """One that a listener can take, leave and take again, while nobody else is given it."""
    held = stack.enter_context(socket.socket())
    held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    held.bind(("127.0.0.1", 0))
    return "%s:%d" % held.getsockname()


class Etcd(contextlib.ExitStack):
    """A cluster, ready for use. With `tls`, the flags that etcdctl needs, its clients use that."""

    def __init__(self, folder, *flags, size=3, tls=()):
        super().__init__()
        self.folder, self.flags, self.tls = folder, flags, tls
        self.env = {k: v for k, v in environment().items() if not k.startswith("ETCD")}
        self.addresses = [reserve_address(self) for _ in range(size)]
        self.peers = [f"http://{reserve_address(self)}" for _ in range(size)]
        self.members = {}
        self.callback(lambda: self.kill(*self.members))
        self.start(*range(size))

    def start(self, *members):
        for i in members:
            url = f"{'https' if self.tls else 'http'}://{self.addresses[i]}"
            self.members[i] = Process([
                "etcd", f"--name=m{i}", f"--data-dir={self.folder}/m{i}",
                f"--listen-client-urls={url}", f"--advertise-client-urls={url}",
                f"--listen-peer-urls={self.peers[i]}",
                f"--initial-advertise-peer-urls={self.peers[i]}",
                "--initial-cluster=" + ",".join(f"m{j}={p}" for j, p in enumerate(self.peers)),
                "--heartbeat-interval=50", "--election-timeout=500", *self.flags], self.env)
        for i in members:
            log = self.members[i].err
            assert any("ready to serve client" in line for line in log), "".join(log.seen[-20:])

    def kill(self, *members):
        for i in members:
            self.members.pop(i).kill()

    def ctl(self, *words):
        endpoints = ",".join(self.addresses[i] for i in self.members)
        return subprocess.run(["etcdctl", f"--endpoints={endpoints}", "--command-timeout=60s",
                               *self.tls, *map(str, words)], env=self.env, check=True,
                              stdout=subprocess.PIPE, text=True, timeout=PATIENCE).stdout

    def leader(self):
        def find():
            members = json.loads(self.ctl("endpoint", "status", "-w", "json"))
            return [self.addresses.index(member["Endpoint"]) for member in members
                    if member["Status"].get("leader") == member["Status"]["header"]["member_id"]]

        return eventually(find)[0]

    def keys(self, prefix):
        found = json.loads(self.ctl("get", "--prefix", "--keys-only", "-w", "json", prefix))
        return [base64.b64decode(item["key"]).decode() for item in found.get("kvs", [])]

    def revision(self):
        return json.loads(self.ctl("get", "none", "-w", "json"))["header"]["revision"]

    def compact(self):
        """Drops all history."""
        self.ctl("compact", "--physical", self.revision())

    def save(self):
        """The file of a new backup. This and `restore` are for a cluster of one member."""
        backup = self.folder / f"backup-{secrets.token_hex(4)}.db"
        self.ctl("snapshot", "save", backup)
        return backup

    def restore(self, backup):
        """With the same names and addresses, so that the cluster keeps its id."""
        self.kill(0)
        shutil.rmtree(self.folder / "m0")
        self.ctl("snapshot", "restore", backup, "--name=m0", f"--data-dir={self.folder}/m0",
                 f"--initial-cluster=m0={self.peers[0]}",
                 f"--initial-advertise-peer-urls={self.peers[0]}")
        self.start(0)


class Group(contextlib.ExitStack):
    """Servers under a prefix of their own. Each has a `cli` and an `api` that are aimed at it."""

    def __init__(self, programs, etcd, prefix=None):
        super().__init__()
        self.programs, self.etcd = programs, etcd
        self.prefix = prefix or f"/{secrets.token_hex(4)}"
        self.started = 0

    def start(self, *flags, through=None, listen=None):
        """Each begins with another member, unless it is to go `through` a relay."""
        first = self.started % len(self.etcd.addresses)
        self.started += 1
        members = self.etcd.addresses[first:] + self.etcd.addresses[:first]
        server = Server(self.programs, "--etcd", through.address if through else ",".join(members),
                        "--etcd-prefix", self.prefix, *flags,
                        listen=listen or reserve_address(self))
        self.callback(server.kill)
        server.cli = self.cli(server)
        server.api = self.api(server)
        return server

    def start_stale(self, *flags):
        """One that hears of no write: its watch is silent, and its surveys are minutes apart."""
        relay = self.relay()
        relay.watches = False
        return self.start("--etcd-timeout", 600, *flags, through=relay)

    def cli(self, *servers):
        return self.enter_context(Cli(self.programs, ",".join(s.address for s in servers)))

    def api(self, server):
        return Api(self.enter_context(connect(server.address)))

    def relay(self):
        return self.enter_context(Relay(self.etcd.addresses[0]))

    def keys(self, folder=""):
        return self.etcd.keys(f"{self.prefix}/:{folder}")


def metric(server, name):
    return sample(server.metrics(), f"pathkeeper_{name}")


class Relay(contextlib.ExitStack, grpc.GenericRpcHandler):
    """Stands between a server and one member, and passes gRPC messages on unread."""

    def __init__(self, member):
        super().__init__()
        self.cut = False  # Refuse every request.
        self.watches = True  # Pass on what watches say.
        self._traps = []
        self._lock = threading.Lock()
        self._member = self.enter_context(connect(member, ("grpc.max_receive_message_length", -1)))
        server = grpc.server(ThreadPoolExecutor(8), [self], options=[("grpc.so_reuseport", 0)])
        self.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        self.callback(lambda: server.stop(0).wait())

    def trap(self, text, action):
        """The next transaction with `text` in it gets no answer. `action` gets a function that
        delivers it to etcd, which it may call, keep for later or drop."""
        self._traps.append((text.encode(), action))

    def service(self, call):
        if call.method.endswith("/Watch"):
            return grpc.stream_stream_rpc_method_handler(self._watch)
        return grpc.unary_unary_rpc_method_handler(
            lambda request, context: self._pass_on(call.method, request, context))

    def _pass_on(self, method, request, context):
        def deliver():
            return self._member.unary_unary(method)(request, timeout=PATIENCE)

        with self._lock:
            sprung = method.endswith("/Txn") and self._traps and self._traps[0][0] in request
            action = self._traps.pop(0)[1] if sprung else None
        if action:
            action(deliver)
        if action or self.cut:
            context.abort(grpc.StatusCode.UNAVAILABLE, "etcdserver: request timed out")
        try:
            return deliver()
        except grpc.RpcError as error:
            context.abort(error.code(), error.details())

    def _watch(self, requests, context):
        def until_it_leaves():
            with contextlib.suppress(grpc.RpcError):
                yield from requests

        responses = self._member.stream_stream("/etcdserverpb.Watch/Watch")(until_it_leaves())
        if not context.add_callback(responses.cancel):  # The watcher has left already.
            responses.cancel()
        with contextlib.suppress(grpc.RpcError):
            yield from (response for response in responses if self.watches)
