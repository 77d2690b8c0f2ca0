"""Sends a seeded random mix of all calls to a server that has too little memory, and kills it.

It fails if the server passes its --max-memory by more than a tenth, refuses a cost change, ends a
healthy watcher or gives it other distances than a fresh search does, is changed by a write that it
refused, or loses one that it acknowledged.
"""

import argparse
import collections
import contextlib
import sys
import tempfile
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from random import Random

import grpc

from grids import STALLING, cost, distances, load_grid, one_way, without_link
from harness import ROOT, Api, Cli, Server, connect, generate_stubs
from tree_copy import TreeCopy

MAX_MEMORY = 160 << 20
CLIENTS = 5
SIDES = [10, 20, 30, 45, 100, 200, 300]  # Of the grids.


def lacks_memory(code, message):
    return code == grpc.StatusCode.RESOURCE_EXHAUSTED and "--max-memory" in message


class Client:
    """The only writer of one graph. Each method in MIX is one step."""

    def __init__(self, name, seed):
        self.graph = name
        self.random = Random(seed)
        self.counts = collections.Counter()
        self.side = 0  # While there is no graph.
        self.uid, self.revision, self.first_cost = "", 0, None  # As acknowledged.
        self.in_doubt = None  # "batch" or "graph" while such a write is under way.
        self.extra = []  # Nodes that were added.
        self.negative = False

    def attach(self, cli, api, stalling):
        """Goes on with a new server, which must have all that the last one acknowledged."""
        self.cli, self.api, self.stalling = cli, api, stalling
        self.copies, self.idle = [], []
        if self.in_doubt == "graph":
            with contextlib.suppress(grpc.RpcError):
                api.DeleteGraph(graph=self.graph)
            self.side = 0
        elif self.side:
            info = api.GetGraph(graph=self.graph).info
            assert info.uid == self.uid
            assert info.revision - self.revision in ((0, 1) if self.in_doubt else (0,))
            links = {link.id: link for page in api.DownloadGraph(graph=self.graph)
                     for link in page.links if link.id in ("l0", "negative")}
            if info.revision == self.revision and self.first_cost is not None:
                assert links["l0"].cost == self.first_cost
            self.revision, self.first_cost = info.revision, links["l0"].cost
            self.negative, self.extra = "negative" in links, []
        self.in_doubt = None

    def step(self):
        [action] = self.random.choices(list(MIX), MIX.values()) if self.side else [Client.load]
        self.counts["steps"] += 1
        try:
            action(self)
        except grpc.RpcError as error:
            late = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED and action in IMPATIENT
            if not late and not lacks_memory(error.code(), error.details()):
                raise
            assert action is not Client.reprice, f"a cost change is refused: {error.details()}"
            self.in_doubt = None
            self.counts["given up" if late else "refused"] += 1
            assert self.api.GetGraph(graph=self.graph).info.revision == self.revision

    def node(self):
        return str(self.random.randint(1, self.side**2))

    def link(self):
        return self.random.randrange(1, 2 * self.side * (self.side - 1))

    def options(self):
        return self.random.choice([{}, {}, {"metric": "METRIC_HOPS"}, without_link(self.link())])

    def apply(self, *changes):
        self.in_doubt = "batch"
        reply = self.api.UpdateGraph(graph=self.graph, batch={"changes": changes})
        self.acknowledged(reply)

    def acknowledged(self, reply):
        assert reply.header.revision == self.revision + 1
        self.revision, self.in_doubt = reply.header.revision, None

    def forget_watches(self):
        for copy, _ in self.copies:
            copy.close()
        for stream in self.idle:
            stream.cancel()
        self.copies, self.idle = [], []

    def load(self):
        side = self.random.choice(SIDES)
        self.forget_watches()
        self.in_doubt = "graph"
        result = load_grid(self.cli, self.graph, side**2, status=None)
        if result.returncode == 0:
            self.uid = self.api.GetGraph(graph=self.graph).info.uid
            self.side, self.revision, self.first_cost = side, 1, None
            self.negative, self.extra = False, []
        else:
            assert "--max-memory" in result.stderr, result.stderr
            self.counts["refused"] += 1
        self.in_doubt = None

    def delete(self):
        self.forget_watches()
        self.in_doubt = "graph"
        self.api.DeleteGraph(graph=self.graph)
        self.side, self.in_doubt = 0, None

    def reprice(self):
        value = self.random.randint(1, 10_000)
        self.apply(cost(0, value), cost(self.link(), self.random.randint(1, 10_000)))
        self.first_cost = value

    def stream_costs(self):
        changes = [cost(self.link(), self.random.randint(4, 40_000) / self.random.choice([1, 1, 4]))
                   for _ in range(self.random.choice([10, 3000]))]
        self.in_doubt = "batch"
        [reply] = self.api.StreamUpdates([{"graph": self.graph, "batch": {"changes": changes}}])
        if reply.HasField("error"):
            assert "--max-memory" in reply.error.message and reply.header.revision == self.revision
            self.in_doubt = None
            self.counts["refused"] += 1
        else:
            self.acknowledged(reply)

    def add_nodes(self):
        count = self.random.choice([1, 1, 30, 3000])
        names = [f"new{self.revision}-{i}" for i in range(count)]
        self.apply(*[{"put_node": {"id": name, "label": name * 4}} for name in names],
                   *[{"put_link": {"source": name, "target": self.node()}} for name in names])
        self.extra += names

    def remove_nodes(self):
        self.apply(*[{"remove_node": name} for name in self.extra[-2000:]])
        del self.extra[-2000:]

    def toggle_negative_link(self):
        """Every other link costs at least 1, so no cycle is negative."""
        self.apply({"remove_link": {"id": "negative"}} if self.negative
                   else one_way("negative", 1, self.side**2, -1))
        self.negative = not self.negative

    def track(self):
        roots = self.random.choice([{"all_roots": True}, {"root": self.node()}])
        self.api.TrackTree(graph=self.graph, options=self.options(), timeout=2, **roots)

    def untrack(self):
        trees = [tree for page in self.api.ListTrees(graph=self.graph) for tree in page.trees]
        if trees:
            self.api.UntrackTree(graph=self.graph, all_roots=True,
                                 options=self.random.choice(trees).options)

    def watch(self):
        tree = {"root": self.node(), "options": self.options()}
        copy = TreeCopy(self.api, graph=self.graph, **tree)
        copy.at(self.revision)
        self.copies.append((copy, tree))
        if len(self.copies) > 2:
            self.copies.pop(0)[0].close()

    def check_watchers(self):
        for copy, tree in self.copies:
            try:
                watched = copy.at(self.revision)
            except grpc.RpcError as error:
                assert not lacks_memory(error.code(), error.details()), "a healthy watch is ended"
                raise
            options = tree["options"] | {"algorithm": "mixed"}  # So as not to read the same tree.
            assert watched == distances(self.api, self.graph, tree["root"], options=options)
            self.counts["copies checked"] += 1

    def stop_reading(self):
        """Opens streams, and leaves them."""
        name, fields = self.random.choice([
            ("DownloadGraph", {}), ("ShortestPathTree", {"root": self.node()}),
            ("WatchTree", {"root": self.node(), "options": self.options()}),
            ("DistanceMatrix", {"sources": [self.node() for _ in range(20)]}),
            ("WatchPaths", {"source": self.node(), "target": self.node(), "k": 3,
                            "options": self.options()})])
        for _ in range(self.random.choice([1, 1, 10])):
            self.idle.append(getattr(self.stalling, name)(graph=self.graph, timeout=None, **fields))
            next(self.idle[-1])
        while len(self.idle) > 30:
            self.idle.pop(0).cancel()

    def query(self):
        pair = {"source": "1", "target": self.random.choice(["2", str(self.side**2)])}
        root = {"root": self.node()}
        name, fields = self.random.choice([
            ("ShortestPath", pair | {"verify": True}),
            ("ShortestPath", pair | {"constraints": {"max_hops": 3 * self.side}}),
            ("KShortestPaths", pair | {"k": 2000, "costs_only": True}),
            ("ShortestPathTree", root | {"verify": True, "direction": "DIRECTION_TO_ROOT"}),
            ("DistanceMatrix", {"sources": [self.node() for _ in range(50)], "targets": ["1"]}),
            ("DisjointPaths", pair | {"k": 2}), ("ReplacementPaths", pair), ("BackupRoutes", root),
            ("WhatIf", root | {"batch": {"changes": [cost(self.link(), 1)]}})])
        reply = getattr(self.api, name)(graph=self.graph, options=self.options(), timeout=2,
                                        **fields)
        for page in reply if isinstance(reply, grpc.Call) else [reply]:
            assert page.header.revision == self.revision

    def split(self):
        """No link has a bandwidth, which is found out only once the view has been built."""
        try:
            self.api.SplitDemand(graph=self.graph, source="1", target="2", bandwidth=1)
        except grpc.RpcError as error:
            if "has no bandwidth" not in error.details():
                raise


MIX = {Client.load: 2, Client.delete: 0.5, Client.reprice: 20, Client.stream_costs: 4,
       Client.add_nodes: 4, Client.remove_nodes: 2, Client.toggle_negative_link: 2, Client.track: 5,
       Client.untrack: 2, Client.watch: 3, Client.check_watchers: 8, Client.stop_reading: 8,
       Client.query: 12, Client.split: 1}
IMPATIENT = [Client.track, Client.query]


def live_once(programs, folder, clients, seconds):
    """Starts the server, lets the clients loose on it, and kills it. Returns its peak memory."""
    server = Server(programs, "--max-memory", MAX_MEMORY, "--data-dir", folder)
    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(len(clients)))
        cli = stack.enter_context(Cli(programs, server.address))
        api = Api(stack.enter_context(connect(server.address)))
        stalling = Api(stack.enter_context(connect(server.address, *STALLING)))
        stack.callback(server.kill)  # Which ends the clients.
        for client in clients:
            client.attach(cli, api, stalling)

        def run(client):
            while True:
                client.step()

        failed, _ = wait([pool.submit(run, client) for client in clients], seconds, FIRST_EXCEPTION)
        assert server.popen.poll() is None, "".join(server.err)[-2000:]
        for future in failed:
            future.result()
        return server.peak_memory()


def soak(programs, seconds, seed, seconds_between_kills=30):
    """Returns what happened, by name."""
    clients = [Client(f"g{i}", f"{seed}/{i}") for i in range(CLIENTS)]
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0 or len(peaks) < 2:
            life = max(1, min(left, seconds_between_kills))
            peaks.append(live_once(programs, folder, clients, life))
            assert peaks[-1] <= 1.1 * MAX_MEMORY, f"the peak is {peaks[-1] / MAX_MEMORY:.3f}"
    counts = sum((client.counts for client in clients), collections.Counter())
    return dict(counts) | {"kills": len(peaks),
                           "peak over --max-memory": round(max(peaks) / MAX_MEMORY, 3)}


def main():
    parser = argparse.ArgumentParser(prog="./dev soak", description=__doc__)
    parser.add_argument("minutes", type=float, nargs="?", default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--programs", type=Path, default=ROOT / "build/bin")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as stubs:
        generate_stubs(stubs)
        figures = soak(arguments.programs.resolve(), 60 * arguments.minutes, arguments.seed)
    for name, value in figures.items():
        print(f"{name}: {value}")


if __name__ == "__main__":
    sys.exit(main())
