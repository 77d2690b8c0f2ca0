"""With --data-dir, what was acknowledged is there after a restart, however the server ended."""

import collections
import contextlib
import itertools
import os
import random
import re
import shutil
import sqlite3
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from graph_model import Model, downloaded
from harness import BACKBONE, PATIENCE, ROOT, Api, Process, connect, environment, failure

# Written by write_history with format version 1. Later versions must open it as it is.
VERSION_1 = ROOT / "tests/data/store-version-1"


@pytest.fixture
def serve(start_server, stubs, tmp_path):
    """Starts a server, with an `api`, on the test's store. The name needs escaping in a URI."""
    with contextlib.ExitStack() as stack:

        def start(*flags, store=tmp_path / "new" / "100% a store?#"):
            server = start_server("--data-dir", store, *flags)
            server.api = Api(stack.enter_context(connect(server.address)))
            server.store = store
            return server

        yield start


def metric(server, name):
    return float(re.search(rf"^pathkeeper_journal_{name} (\S+)$", server.metrics(), re.M)[1])


def update(api, name, *changes):
    return api.UpdateGraph(graph=name, batch={"changes": changes})


class Updater:
    """Streams random batches to one graph, and knows what it may hold afterwards."""

    def __init__(self, api, name, **shape):
        self.name, self.shape, self.random = name, shape, random.Random(name)
        self.uid = api.CreateGraph(graph=name).header.uid
        api.TrackTree(graph=name, all_roots=True, options={"metric": "METRIC_HOPS"})
        self.model, self.revision, self.acknowledged, self.sent = Model(), 1, 1, []

    def run(self, api, started):
        ahead, sent, seed = self.model.copy(), self.sent, self.random.random()

        def requests():
            dice = random.Random(seed)
            while True:
                sent.append(ahead.random_batch(dice, **self.shape))
                yield {"graph": self.name, "batch": {"changes": sent[-1]}}

        for reply in api.StreamUpdates(requests()):
            assert not reply.HasField("error") and reply.header.revision == self.acknowledged + 1
            self.acknowledged += 1
            started.set()

    def check(self, api):
        uid, revision, restored = downloaded(api, self.name)
        assert uid == self.uid
        assert self.acknowledged <= revision <= self.revision + len(self.sent)
        for change in itertools.chain(*self.sent[:revision - self.revision]):
            self.model.apply(change)
        assert restored == self.model
        assert api.GetGraph(graph=self.name).info.tracked_trees == len(self.model.nodes)
        self.revision, self.acknowledged, self.sent = revision, revision, []


class Replacer:
    """Replaces a graph of several chunks over and over."""

    def __init__(self, api):
        self.acknowledged = -1
        self.replace(api)

    @staticmethod
    def nodes(generation):
        return [{"id": f"n{i}", "label": str(generation).ljust(1000, ".")} for i in range(600)]

    def replace(self, api):
        api.CreateGraph(graph="replaced", replace=True, nodes=self.nodes(self.acknowledged + 1))
        self.acknowledged += 1

    def run(self, api, started):
        started.set()
        while True:
            self.replace(api)

    def check(self, api):
        nodes = list(downloaded(api, "replaced")[2].nodes.values())
        if nodes != self.nodes(self.acknowledged):
            self.acknowledged += 1
            assert nodes == self.nodes(self.acknowledged)


def look_inside(store, scratch):
    """The current snapshots, and whether another is half written or half deleted."""
    shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.closing(sqlite3.connect(shutil.copytree(store, scratch) / "journal.db")) as db:
        current = dict(db.execute("SELECT name, snapshot FROM graphs"))
        owners = db.execute("SELECT DISTINCT owner FROM records WHERE owner LIKE 'snapshot-%'")
        return current, len(owners.fetchall()) > len(current)


def test_100_kills_lose_no_acknowledged_batch_and_leave_none_half_applied(serve, tmp_path):
    dice = random.Random(7)
    server = serve("--snapshot-after", 1)
    writers = [Updater(server.api, "small", names=12, label_bytes=1),
               Updater(server.api, "large", names=300, label_bytes=1000), Replacer(server.api)]
    snapshots, kills_in_a_snapshot = collections.defaultdict(set), 0
    for _ in range(100):
        with ThreadPoolExecutor() as pool:
            started = [threading.Event() for _ in writers]
            runs = [pool.submit(w.run, server.api, event) for w, event in zip(writers, started)]
            running = all(event.wait(PATIENCE) for event in started)
            time.sleep(dice.uniform(0, 0.15))
            server.kill()
        for run in runs:
            with pytest.raises(grpc.RpcError) as ended:
                run.result()
            assert running and ended.value.code() == grpc.StatusCode.UNAVAILABLE
        server.api.channel.close()  # Or it would go on calling a port that is no longer ours.

        current, unfinished = look_inside(server.store, tmp_path / "copy")
        kills_in_a_snapshot += unfinished
        for name, snapshot in current.items():
            snapshots[name].add(snapshot)
        server = serve("--snapshot-after", 1)
        for writer in writers:
            writer.check(server.api)

    print("acknowledged:", [writer.acknowledged for writer in writers],
          "kills in a snapshot:", kills_in_a_snapshot)
    assert kills_in_a_snapshot > 0 and all(len(seen) > 1 for seen in snapshots.values())


FILTER = {"exclude_nodes": ["gone"], "exclude_links": ["ac"], "exclude_srlgs": ["duct"],
          "include_any": ["core", "edge"], "include_all": ["core"], "exclude_any": ["old"],
          "min_bandwidth": 5}
PARIS = {"id": "a", "label": "Paris é", "latitude": 48.85, "longitude": 2.35, "transit_cost": 0.1}
AB = {"id": "ab", "source": "a", "target": "b", "cost": 0.1, "reverse_cost": 0.000002,
      "delay": 1.5, "bandwidth": 1e11, "tags": ["core", "blue"], "srlgs": ["bridge"]}
AC = {"id": "ac", "source": "a", "target": "c", "cost": 7, "directed": True, "up": False}


def write_history(api, name):
    """Uses every field and every kind of change."""
    api.CreateGraph(graph=name, nodes=[PARIS, {"id": "b"}, {"id": "c"}, {"id": "gone"}],
                    links=[AC, {"id": "bc", "source": "b", "target": "c"}])
    api.TrackTree(graph=name, root="Paris é", options={"algorithm": "ferber-moura"})
    api.TrackTree(graph=name, root="gone")
    api.TrackTree(graph=name, root="b", options={"metric": "METRIC_DELAY", "filter": FILTER})
    rule = {"graph": name, "direction": "DIRECTION_TO_ROOT"}
    api.TrackTree(**rule, all_roots=True)
    api.TrackTree(**rule, root="b", options={"algorithm": "ferber-moura"})
    api.UntrackTree(**rule, root="c")
    update(api, name, {"put_link": AB}, {"put_node": {"id": "lan", "pseudonode": True}},
           {"patch_node": {"id": "c", "drained": True, "up": False}})
    unnamed = {"put_link": {"source": "b", "target": "lan", "cost": 3}}
    assert update(api, name, unnamed, unnamed).generated_link_ids == ["l2", "l3"]
    update(api, name, {"remove_link": {"id": "l3"}}, {"remove_node": "gone"},
           {"remove_link": {"source": "b", "target": "c"}})
    api.UpdateGraph(graph=name, batch={"expected_revision": 4, "changes": [
        {"patch_link": {"source": "lan", "target": "b", "cost": 2.5}}]})
    failure(update, api, name, unnamed, {"remove_node": "typo"})


def write_histories(server):
    """The same into two graphs, of which only one has had a snapshot since."""
    for name, size in [("logged", 1), ("snapshotted", 2000)]:
        write_history(server.api, name)
        update(server.api, name, *[{"patch_link": {"id": "ac", "cost": 7}}] * size)
    deadline = time.monotonic() + PATIENCE
    while metric(server, "snapshots_total") != 1:
        assert time.monotonic() < deadline


def trees_of(api, name):
    return sorted((tree.root, tree.direction, tree.options.metric, tree.options.algorithm)
                  for page in api.ListTrees(graph=name) for tree in page.trees)


def check_history(api, name):
    _, revision, graph = downloaded(api, name)
    assert revision == 6
    assert graph.nodes == {"a": PARIS, "b": {"id": "b"}, "lan": {"id": "lan", "pseudonode": True},
                           "c": {"id": "c", "drained": True, "up": False}}
    assert graph.links == {"ab": AB, "ac": AC,
                           "l2": {"id": "l2", "source": "b", "target": "lan", "cost": 2.5}}
    from_root, to_root, cost, delay = 1, 2, 1, 2
    [default] = {tree[3] for tree in trees_of(api, name)} - {"ferber-moura"}
    trees = [("a", from_root, cost, "ferber-moura"), ("a", to_root, cost, default),
             ("b", from_root, delay, default), ("b", to_root, cost, "ferber-moura"),
             ("lan", to_root, cost, default)]
    assert trees_of(api, name) == trees
    [filtered] = [tree.options.filter for page in api.ListTrees(graph=name) for tree in page.trees
                  if tree.options.metric == delay]
    assert filtered == type(filtered)(**FILTER)
    routes = next(api.ShortestPathTree(graph=name, root="a")).routes
    assert {route.node: route.distance for route in routes} == {"a": 0, "b": 0.1, "lan": 2.6}

    # No id is given out twice, a retried removal is not a typo, and a rule covers a new node.
    reply = update(api, name, {"put_link": {"source": "a", "target": "b"}},
                   {"remove_link": {"id": "l3"}}, {"remove_link": {"source": "b", "target": "c"}},
                   {"remove_node": "gone"}, {"put_node": {"id": "new"}})
    assert (reply.header.revision, reply.generated_link_ids) == (7, ["l4"])
    assert trees_of(api, name) == [*trees, ("new", to_root, cost, default)]


@pytest.mark.parametrize("ending", ["none", "stop", "kill"])
def test_graphs_and_trees_behave_the_same_after_a_restart(serve, ending):
    server = serve("--snapshot-after", "16K")
    write_histories(server)
    uids = [graph.uid for graph in server.api.ListGraphs().graphs]
    if ending != "none":
        watch = server.api.WatchTree(graph="logged", root="lan")  # Its tree ends with it.
        next(watch)
        getattr(server, ending)()
        server = serve()
    assert [graph.uid for graph in server.api.ListGraphs().graphs] == uids
    for name in ["logged", "snapshotted"]:
        check_history(server.api, name)


@pytest.mark.parametrize("snapshots", [0, 1])
def test_a_filter_excludes_the_same_nodes_after_a_restart(serve, snapshots):
    """One is named by its label. The other is removed, and its id becomes a third node's label."""
    server = serve("--snapshot-after", "16K")
    server.api.CreateGraph(graph="g", nodes=[PARIS, {"id": "b"}, {"id": "c"}, {"id": "gone"}])
    server.api.TrackTree(graph="g", root="b",
                         options={"filter": {"exclude_nodes": ["Paris é", "gone"]}})
    relabel = {"patch_node": {"id": "c", "label": "gone"}}
    update(server.api, "g", {"remove_node": "gone"}, *[relabel] * (1 + 2000 * snapshots))
    deadline = time.monotonic() + PATIENCE
    while metric(server, "snapshots_total") != snapshots:
        assert time.monotonic() < deadline
    server.stop()

    api = serve().api
    [tree] = [tree for page in api.ListTrees(graph="g") for tree in page.trees]
    assert tree.options.filter.exclude_nodes == ["a", "gone"]
    api.UntrackTree(graph="g", root="b", options={"filter": {"exclude_nodes": ["a", "gone"]}})
    assert trees_of(api, "g") == []


def test_a_store_of_format_version_1_opens(serve, tmp_path):
    server = serve(store=shutil.copytree(VERSION_1, tmp_path / "old"))
    assert {graph.name: graph.uid for graph in server.api.ListGraphs().graphs} == {
        "logged": "ad2717b7895322f919292486803b2a47",
        "snapshotted": "23112b1460fd330ce942a287d8870936"}
    for name in ["logged", "snapshotted"]:
        check_history(server.api, name)


def test_replacing_and_deleting_last(serve):
    server = serve()
    for name in ["replaced", "deleted", "reborn"]:
        write_history(server.api, name)
    server.api.DeleteGraph(graph="deleted")
    server.api.DeleteGraph(graph="reborn")
    uids = {name: server.api.CreateGraph(graph=name, replace=True, nodes=[{"id": "x"}]).header.uid
            for name in ["replaced", "reborn"]}
    server.kill()
    assert {graph.name: (graph.uid, graph.revision, graph.nodes, graph.tracked_trees)
            for graph in serve().api.ListGraphs().graphs} == {
                name: (uid, 1, 1, 0) for name, uid in uids.items()}


def test_lower_limits_do_not_lose_what_was_accepted(serve):
    server = serve()
    server.cli.load("net", BACKBONE)
    server.cli.load("other", BACKBONE)
    server.cli.update("net", [{"put_node": {"id": "oslo"}}, {"put_node": {"id": "riga"}}])
    server.cli.run("track", "net", "--all")
    server.kill()
    limits = ["graphs", "nodes", "links", "trees", "batch-changes", "id-bytes"]
    server = serve(*(f"--max-{limit}=1" for limit in limits))
    assert [(graph.nodes, graph.tracked_trees) for graph in server.api.ListGraphs().graphs] == [
        (15, 15), (13, 0)]


def test_load_fills_in_only_the_graphs_that_are_not_stored(serve, tmp_path):
    first = serve("--load", f"net={BACKBONE}")
    first.cli.run("set", "net", "lon-ams", "--cost", 1)
    before = downloaded(first.api, "net")
    first.stop()
    second = serve("--load", f"net={tmp_path / 'no longer there'}", "--load", f"new={BACKBONE}")
    assert downloaded(second.api, "net") == before
    assert second.api.GetGraph(graph="new").info.nodes == 13
    assert "graph net is stored" in "".join(second.err.seen)


def test_without_the_flag_the_log_says_that_nothing_is_kept(server):
    assert "in memory only" in "".join(server.err.seen)


def test_nothing_is_served_until_every_graph_is_there(serve, programs, tmp_path, offline):
    first = serve("--load", f"net={BACKBONE}")
    first.stop()
    os.mkfifo(tmp_path / "slow.txt")  # The start cannot end before we write to this.
    server = Process([programs / "pathkeeperd", "--listen", "127.0.0.1:0", "--metrics-listen", "",
                      "--data-dir", first.store, "--load", f"slow={tmp_path / 'slow.txt'}"],
                     environment())
    try:
        address = next(found[1] for line in server.err
                       if (found := re.search(r"([\d.]+:\d+) answers NOT_SERVING", line)))
        waiting = offline.start("health", "--wait", "--server", address)
        with connect(address) as channel:
            api, check = Api(channel), channel.unary_unary("/grpc.health.v1.Health/Check")
            services = [b"", b"\x0a\x19pathkeeper.v1.PathService"]
            serving, not_serving = b"\x08\x01", b"\x08\x02"
            assert [check(name, timeout=PATIENCE) for name in services] == [not_serving] * 2
            for name, (method, request) in api.methods.items():
                fields = {"graph": "net"} if "graph" in request.DESCRIPTOR.fields_by_name else {}
                if name == "StreamUpdates":
                    assert "restoring" in next(api.StreamUpdates([fields])).error.message
                    continue
                arguments = {"stream": [fields]} if name == "UploadGraph" else fields
                assert failure(getattr(api, name), **arguments)[0] == "UNAVAILABLE", name

            (tmp_path / "slow.txt").write_text("a b 1\n")
            assert waiting.wait() == 0
            assert [check(name, timeout=PATIENCE) for name in services] == [serving] * 2
            assert [graph.name for graph in api.ListGraphs().graphs] == ["net", "slow"]
    finally:
        server.kill()


def test_the_journal_levels_off_under_endless_updates(serve):
    server = serve()
    server.api.CreateGraph(graph="g", nodes=[{"id": "a"}])
    batch = {"changes": [{"patch_node": {"id": "a", "label": "x" * 1000}}] * 100}
    for _ in range(1000):  # 100 MB.
        server.api.UpdateGraph(graph="g", batch=batch)
    on_disk = sum(file.stat().st_size for file in server.store.iterdir())
    assert on_disk < 25e6
    assert metric(server, "bytes") == pytest.approx(on_disk, rel=0.2)
    assert metric(server, "snapshots_total") > 10
    assert metric(server, "commit_duration_seconds_count") >= 1000
    assert metric(server, "failures_total") == 0


def test_a_backup_taken_under_updates_restores_one_revision(serve, tmp_path):
    server = serve("--snapshot-after", 1)
    updater, started = Updater(server.api, "g", names=50, label_bytes=100), threading.Event()
    (tmp_path / "restored").mkdir()
    with ThreadPoolExecutor() as pool:
        pool.submit(updater.run, server.api, started)
        try:
            assert started.wait(PATIENCE)
            before = updater.acknowledged
            subprocess.run(["sqlite3", "-readonly", "-cmd", ".timeout 5000", "journal.db",
                            f"VACUUM INTO '{tmp_path}/restored/journal.db'"],
                           cwd=server.store, check=True, timeout=PATIENCE)
        finally:
            server.kill()
    updater.acknowledged = before
    updater.check(serve(store=tmp_path / "restored").api)
