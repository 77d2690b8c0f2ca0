"""Several servers on one healthy etcd cluster of three members."""

import contextlib
import json
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
import reference
from cluster import Group, eventually, metric
from graph_model import Model, downloaded
from harness import (BACKBONE, PATIENCE, by_node, environment, failure, real_network,
                     refused_start)


def reprice(cost, link="lon-ams"):
    return {"changes": [{"patch_link": {"id": link, "cost": cost}}]}


def graphs(server):
    return {info.name: (info.uid, info.revision, info.tracked_trees)
            for info in server.api.ListGraphs().graphs}


def test_every_kind_of_write_reaches_the_other_servers_unasked(group):
    a, b, c = servers = [group.start() for _ in range(3)]

    def all_hold(expected):
        eventually(lambda: all(graphs(server) == expected for server in servers))

    uid = a.cli.load("net", BACKBONE)["uid"]
    b.cli.run("track", "net", "--all")
    c.cli.run("set", "net", "lon-ams", "--cost", 1)
    a.cli.run("untrack", "net", "paris")
    all_hold({"net": (uid, 2, 12)})

    watch = b.cli.watch("net", "london")
    a.cli.run("set", "net", "lon-ams", "--down")
    assert watch.reach(3).routes == a.cli.routes("net", "london")

    uid = c.cli.load("net", BACKBONE)["uid"]
    assert watch.process.wait() == 1 and "replaced" in "".join(watch.process.err)
    all_hold({"net": (uid, 1, 0)})
    b.cli.run("drop", "net")
    all_hold({})
    assert group.keys() == [f"{group.prefix}/:format"]
    assert b.stop() == 0


def test_a_server_that_is_behind_judges_a_write_by_the_newest_state(group):
    ahead, behind = group.start(), group.start_stale()
    ahead.cli.load("net", BACKBONE)
    assert behind.api.UpdateGraph(graph="net", batch=reprice(1)).header.revision == 2

    ahead.cli.update("net", {"put_link": {"id": "new", "source": "paris", "target": "london"}})
    assert behind.cli.json("info", "net")["revision"] == 2
    assert behind.api.UpdateGraph(graph="net", batch=reprice(1, "new")).header.revision == 4

    ahead.cli.update("net", {"remove_link": "new"})
    assert failure(behind.api.UpdateGraph, graph="net", batch=reprice(2, "new"))[0] == "NOT_FOUND"
    for expected, revision in [(6, 7), (7, None)]:
        ahead.api.UpdateGraph(graph="net", batch=reprice(3))
        write = {"graph": "net", "batch": reprice(4) | {"expected_revision": expected}}
        if revision:
            assert behind.api.UpdateGraph(**write).header.revision == revision
        else:
            assert failure(behind.api.UpdateGraph, **write)[0] == "ABORTED"
    assert metric(behind, "etcd_lost_races_total") == 2
    assert group.keys("graph/net/turn/") == []

    ahead.cli.run("set", "net", "lon-ams", "--down")
    assert behind.cli.json("load", "net", BACKBONE, "--sync")["revision"] == 10
    ahead.cli.run("drop", "net")
    behind.cli.run("load", "net", BACKBONE)
    ahead.cli.load("other", BACKBONE)
    assert "already exists" in behind.cli.refusal("load", "other", BACKBONE)


ENDS = {"source": "london", "target": "vienna"}
QUERIES = {
    "GetGraph": {}, "DownloadGraph": {}, "ListTrees": {}, "ShortestPath": ENDS,
    "KShortestPaths": ENDS | {"k": 2}, "ShortestPathTree": {"root": "london"},
    "DistanceMatrix": {}, "DisjointPaths": ENDS | {"k": 2}, "ReplacementPaths": ENDS,
    "SplitDemand": ENDS | {"bandwidth": 1}, "BackupRoutes": {"root": "london"},
    "WhatIf": {"root": "london"}, "WatchTree": {"root": "london"}, "WatchPaths": ENDS | {"k": 1},
}


def header_of(server, method, **more):
    reply = getattr(server.api, method)(graph="net", **QUERIES[method], **more)
    if hasattr(reply, "header"):
        return reply.header
    with contextlib.ExitStack() as stack:
        stack.callback(reply.cancel)
        return next(reply).header


def test_every_query_catches_up_to_its_min_revision(group):
    ahead, behind = group.start("--load", f"net={BACKBONE}"), group.start_stale()
    assert set(QUERIES) == {name for name, (_, request) in ahead.api.methods.items()
                            if "min_revision" in request.DESCRIPTOR.fields_by_name}
    for method in QUERIES:
        revision = ahead.api.UpdateGraph(graph="net", batch=reprice(2)).header.revision
        assert header_of(behind, method).revision == revision - 1
        assert header_of(behind, method, min_revision=revision).revision == revision


def test_a_header_from_another_server_is_honoured_across_creation_and_replacement(group):
    ahead, behind = group.start(), group.start_stale()

    def seen_after(uid, revision):
        header = header_of(behind, "ShortestPath", min_revision=revision, min_revision_uid=uid)
        return header.uid, header.revision

    first = ahead.cli.load("net", BACKBONE)["uid"]
    assert failure(behind.api.GetGraph, graph="net")[0] == "NOT_FOUND"
    assert seen_after(first, 1) == (first, 1)
    behind.cli.update("net", *[{"link": "lon-ams", "cost": 1}] * 5)
    second = ahead.cli.load("net", BACKBONE)["uid"]
    assert seen_after(second, 1) == (second, 1)  # Although the old one was at 6.
    assert seen_after(first, 6) == (second, 1)
    assert failure(seen_after, second, 2)[0] == "OUT_OF_RANGE"

    ahead.cli.run("set", "net", "lon-ams", "--down")
    assert behind.cli.json("tree", "net", "london", "--min-revision", 2)["revision"] == 2
    ahead.cli.run("drop", "net")
    behind.cli.run("info", "net")
    assert "no such graph" in behind.cli.refusal("info", "net", "--latest")


@pytest.mark.parametrize("shared", [False, True])
def test_queries_wait_for_a_future_revision_without_a_thread_each(group, start_server, shared):
    start = group.start if shared else start_server
    server = start("--load", f"net={BACKBONE}")
    writer = group.start() if shared else server
    api = group.api(server)
    method, request = api.methods["ShortestPath"]
    waiting = [method.future(request(graph="net", min_revision=3, **ENDS), timeout=PATIENCE)
               for _ in range(200)]
    eventually(lambda: metric(server, "queued_queries") == 200)
    assert server.cli.json("tree", "net", "london")["revision"] == 1

    for name in ["ShortestPath", "WatchTree"]:
        assert failure(getattr(api, name), graph="net", min_revision=3, timeout=0.1,
                       **QUERIES[name])[0] == "DEADLINE_EXCEEDED"
    writer.cli.run("set", "net", "lon-ams", "--down")
    eventually(lambda: metric(server, "queued_queries") == 200)
    eventually(lambda: metric(server, "open_streams") == 0)
    writer.cli.run("set", "net", "lon-ams", "--up")
    assert {future.result().header.revision for future in waiting} == {3}

    last = method.future(request(graph="net", min_revision=4, **ENDS), timeout=PATIENCE)
    eventually(lambda: metric(server, "queued_queries") == 1)
    assert server.stop() == 0 and last.code().name == "UNAVAILABLE"
    hasty = start("--load", f"net={BACKBONE}", "--max-query-seconds", 0.1)
    assert "--max-query-seconds" in hasty.cli.refusal("info", "net", "--min-revision", 4)


def test_servers_agree_whatever_their_limits_and_whenever_they_joined(group):
    random, model = Random(8), Model()
    writers = [group.start("--snapshot-after", 1) for _ in range(2)]
    servers = [*writers, group.start("--max-nodes", 2, "--max-links", 2, "--max-trees", 1,
                                     "--max-batch-changes", 1, "--max-id-bytes", 1)]
    writers[0].api.CreateGraph(graph="g")
    writers[1].cli.run("track", "g", "--all")
    for revision in range(2, 152):
        changes = model.random_batch(random, names=25, label_bytes=1)
        for change in changes:  # Ties make for many next hops.
            [item] = change.values()
            for field in {"cost", "transit_cost"} & set(item if isinstance(item, dict) else []):
                item[field] = random.randint(1, 3) if field == "cost" else 0
        reply = random.choice(writers).api.UpdateGraph(graph="g", batch={"changes": changes})
        assert reply.header.revision == revision
        if revision % 50 == 0:
            servers.append(group.start())
    assert sum(metric(writer, "journal_snapshots_total") for writer in writers) > 2

    [export] = {server.cli.run("export", "g", "--min-revision", 151).stdout for server in servers}
    graph = json.loads(export)
    assert {node["id"] for node in graph["nodes"]} == set(model.nodes)
    assert {link["id"] for link in graph["links"]} == set(model.links)
    for root in model.nodes:
        expected = reference.routes(reference.to_networkx(graph), root)
        for server in servers:
            routes = [{"node": route.node, "distance": route.distance,
                       "next_hops": [{"node": h.node, "link": h.link} for h in route.next_hops]}
                      for part in server.api.ShortestPathTree(graph="g", root=root)
                      for route in part.routes]
            assert by_node(routes) == expected


def test_a_batch_and_a_link_beyond_etcds_request_limit_are_stored_in_pieces(group):
    writer, reader = group.start("--snapshot-after", 1, "--max-id-bytes", 4096), group.start()
    writer.api.CreateGraph(graph="g", nodes=[{"id": "a"}, {"id": "b"}])
    link = {"id": "ab", "source": "a", "target": "b", "cost": 2,
            "tags": [f"{i:03}".ljust(3000, "x") for i in range(900)]}
    writer.api.UpdateGraph(graph="g", batch={"changes": [{"put_link": link}]})
    reader.api.GetGraph(graph="g", min_revision=2)
    eventually(lambda: metric(writer, "journal_snapshots_total") == 1)
    assert not [key for key in group.keys() if "/long/" in key or "/:log/" in key]
    for server in [reader, group.start()]:
        assert downloaded(server.api, "g")[2].links == {"ab": link}


def test_a_stream_that_never_pauses_starves_no_writer_on_another_server(group):
    busy, quiet = group.start("--load", f"net={BACKBONE}"), group.start()
    done, window = threading.Event(), threading.Semaphore(200)

    def flood():
        while window.acquire(timeout=PATIENCE) and not done.is_set():
            yield {"graph": "net", "batch": reprice(1)}

    def stream():
        return [window.release() or reply.header.revision
                for reply in busy.api.StreamUpdates(flood()) if not reply.HasField("error")]

    with ThreadPoolExecutor() as pool, contextlib.ExitStack() as stack:
        streamed = pool.submit(stream)
        stack.callback(done.set)
        quiet.api.GetGraph(graph="net", min_revision=200)
        singles = [quiet.api.UpdateGraph(graph="net", batch=reprice(2)).header.revision
                   for _ in range(20)]
    revisions = sorted(singles + streamed.result())
    assert revisions == list(range(2, len(revisions) + 2))
    assert metric(quiet, "etcd_lost_races_total") > 0


def test_a_dead_servers_place_in_the_queue_holds_nobody_up_for_long(group):
    server = group.start("--load", f"net={BACKBONE}")
    group.etcd.ctl("put", f"{group.prefix}/:graph/net/turn/dead", 250)
    assert server.api.UpdateGraph(graph="net", batch=reprice(1)).header.revision == 2
    assert group.keys("graph/net/turn/") == []


def test_a_large_graph_survives_a_snapshot_a_trim_and_a_fresh_server(group, tmp_path):
    first, second = group.start(), group.start()
    try:
        file = real_network("dimacs/USA-road-d.NY.gr.gz")
    except pytest.skip.Exception:
        file = tmp_path / "large.gr"
        first.cli.run("generate", "sprand", "-n", 100_000, "-o", file)
    first.cli.load("big", file)
    first.cli.run("track", "big", 1)
    first.cli.update("big", [{"link": f"l{i}", "cost": i % 97} for i in range(0, 200_000, 50)],
                     {"remove_node": "77"})
    before = group.keys("data/") + group.keys("log/")
    assert len(before) > 30

    # A snapshot is due when the log has twice the bytes of the last.
    bulk = {"changes": [{"patch_node": {"id": "5", "label": "x" * 1000}}] * 3000}
    while not (group.keys("draft/") or metric(first, "journal_snapshots_total")):
        first.api.UpdateGraph(graph="big", batch=bulk)
    eventually(lambda: metric(first, "journal_snapshots_total"))
    assert not set(before) & set(group.keys())
    revision = first.cli.json("set", "big", "l0", "--down")["revision"]
    group.etcd.compact()

    def answers(server):
        export = server.cli.run("export", "big", "--format", "csv", "--min-revision", revision)
        tree = server.cli.run("tree", "big", 1, "--verify", "--json").stdout
        assert '"verified":true' in tree and '"algorithm":"tracked-tree"' in tree
        routes = re.findall(r'"node":"(\d+)","distance":([^,]+).*?"next_hops":\[(.*?)\]', tree)
        assert len(routes) > 90_000
        return export.stdout, {node: (distance, sorted(hops[1:-1].split("},{")))
                               for node, distance, hops in routes}

    fresh = group.start()
    assert graphs(fresh) == graphs(first)
    same = answers(fresh) == answers(first) == answers(second)  # Too large for pytest to explain.
    assert same


def test_servers_that_load_one_file_at_once_end_with_one_graph(group):
    with ThreadPoolExecutor() as pool:
        servers = list(pool.map(lambda _: group.start("--load", f"net={BACKBONE}"), range(4)))
    assert len({graphs(server)["net"] for server in servers}) == 1
    assert len(group.keys("data/")) == 1 and group.keys("draft/") == []


def test_prefixes_keep_groups_apart_even_if_one_starts_with_another(programs, stubs, etcd):
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(Group(programs, etcd, prefix)).start()
                   for prefix in ["/east", "/east/graph", "/eastern", "/east/"]]
        uids = [server.cli.load("net", BACKBONE)["uid"] for server in servers[:3]]
        assert [server.cli.json("info", "net", "--latest")["uid"] for server in servers] == [
            *uids, uids[0]]
        servers[0].cli.run("drop", "net")
        servers[1].cli.run("info", "net", "--latest")


def test_a_newer_or_damaged_journal_is_refused_and_left_untouched(programs, group):
    server = group.start("--load", f"net={BACKBONE}", "--etcd-timeout", 1)
    flags = ["--etcd", group.etcd.addresses[0], "--etcd-prefix", group.prefix]
    group.etcd.ctl("put", f"{group.prefix}/:format", 2)
    assert "format version is 2" in refused_start(programs, *flags)
    server.await_log("format version is 2")
    assert "upgrade" in server.cli.refusal("set", "net", "lon-ams", "--down")
    server.cli.run("tree", "net", "london")

    group.etcd.ctl("put", f"{group.prefix}/:format", 1)
    group.etcd.ctl("del", *group.keys("data/"))
    keys = group.keys()
    assert "is damaged: graph 'net'" in refused_start(programs, *flags)
    assert group.keys() == keys


@pytest.mark.parametrize("flags, remedy", [
    (["--etcd", ""], "HOST:PORT"),
    (["--etcd", "http://{idle}"], "HOST:PORT"),
    (["--etcd", "{idle}", "--data-dir", "graphs"], "not both"),
    (["--etcd", "{idle}", "--etcd-prefix", "a:b"], "letters"),
    (["--etcd", "{idle}", "--etcd-cert", "a", "--etcd-key", "b"], "requires --etcd-ca"),
    (["--etcd-prefix", "/a"], "requires --etcd"),
])
def test_flags_that_make_no_sense_are_refused(programs, idle_port, tmp_path, flags, remedy):
    flags = [flag.format(idle="%s:%d" % idle_port.getsockname()) for flag in flags]
    result = subprocess.run([programs / "pathkeeperd", "--listen", "127.0.0.1:0", *flags],
                            env=environment(), cwd=tmp_path, capture_output=True, text=True,
                            timeout=PATIENCE)
    assert result.returncode == 2 and remedy in result.stderr
