"""Each limit is hit, and each way round one is tried, on a server with little memory."""

import contextlib
import json
import queue
import re
import resource
import sqlite3
import subprocess

import grpc
import pytest
from cluster import eventually
from harness import BACKBONE, PATIENCE, ROOT, Api, connect, failure, sample

MAX_MEMORY = 200 << 20
# --max-memory defaults to 90% of a container's limit. Past that limit the server would be killed.
CONTAINER = MAX_MEMORY * 10 // 9
CLIQUE = "".join(f"n{a} n{b} {a * b % 17 + 1}\n" for a in range(60) for b in range(a))
ENDLESS = {"graph": "clique", "source": "n0", "target": "n1", "k": 1_000_000,
           "options": {"algorithm": "yen"}, "costs_only": True}
PAIR = {"graph": "net", "source": "london", "target": "vienna"}
REPRICE = {"patch_link": {"id": "lon-ams", "cost": 4}}
# Without this, gRPC's client would read megabytes ahead of a reader that has stopped.
STALLING = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]

needs_the_cap = pytest.mark.usefixtures("true_memory")


def star(count, prefix="n"):
    return [{"source": "hub", "target": f"{prefix}{i}"} for i in range(count)]


def upload(api, name, leaves):
    return api.UploadGraph([{"graph": name, "create_missing_nodes": True},
                            *({"links": star(5000, f"n{i}-")} for i in range(leaves // 5000)),
                            {"last": True}])


def await_gauge(server, name, value):
    eventually(lambda: sample(server.metrics(), f"pathkeeper_{name}") == value)


def still_answers(server):
    """The main job, on a connection of its own."""
    server.cli.run("health")
    server.cli.run("set", "net", "lon-ams", "--cost", 1)
    assert server.cli.costs("path", "net", "london", "amsterdam") == [1]
    assert sample(server.metrics(), "pathkeeper_graph_nodes", graph="net") == 13


@pytest.fixture
def capped(start_server, stubs, sanitized):
    """Starts a server and returns it with an Api. At the end it must answer, within its cap.

    A sanitizer needs more than the cap for itself, so under one only the other limits apply.
    """
    with contextlib.ExitStack() as stack:
        started = []

        def start(*flags, channel=()):
            cap = [] if sanitized else ["--max-memory", MAX_MEMORY]
            server = start_server(*cap, "--load", f"net={BACKBONE}", *flags)
            started.append(server)
            return server, Api(stack.enter_context(connect(server.address, *channel)))

        yield start
        for server in started:
            still_answers(server)
            assert sanitized or server.peak_memory() < CONTAINER


def refused_by(flag, call, *arguments, **fields):
    code, message = failure(call, *arguments, **fields)
    assert code in ("RESOURCE_EXHAUSTED", "INVALID_ARGUMENT") and flag in message, message
    return message


def create(api, name, **fields):
    return api.CreateGraph(graph=name, replace=True, create_missing_nodes=True, **fields)


def change(api, *changes):
    return api.UpdateGraph(graph="net", batch={"changes": changes})


def fill_by_batch(api, kind, count, item):
    create(api, "g", nodes=[{"id": "a"}] * (kind == "put_link"))
    api.UpdateGraph(graph="g", batch={"changes": [{kind: item(i)} for i in range(count)]})


# A flag, and something that takes `n` of what it limits.
COUNTS = [
    ("--max-graphs", lambda api, n: [create(api, f"g{i}") for i in range(n - 1)]),
    ("--max-nodes", lambda api, n: create(api, "g", links=star(n - 1))),
    ("--max-nodes", lambda api, n: fill_by_batch(api, "put_node", n, lambda i: {"id": f"n{i}"})),
    ("--max-links", lambda api, n: create(api, "g", links=star(n))),
    ("--max-links", lambda api, n: fill_by_batch(api, "put_link", n,
                                                 lambda i: {"source": "a", "target": "a"})),
    ("--max-id-bytes", lambda api, n: create(api, "g", nodes=[{"id": "x" * n}])),
    ("--max-id-bytes", lambda api, n: change(
        api, {"patch_node": {"id": "paris", "label": "x" * n}})),
    ("--max-list-items", lambda api, n: change(
        api, {"patch_link": {"id": "lon-ams", "tags": {"values": [str(i) for i in range(n)]}}})),
    ("--max-list-items", lambda api, n: api.ShortestPath(
        **PAIR, constraints={"waypoints": ["paris"] * n})),
    ("--max-batch-changes", lambda api, n: change(api, *[REPRICE] * n)),
    ("--max-batch-changes", lambda api, n: list(
        api.WhatIf(graph="net", root="paris", batch={"changes": [REPRICE] * n}))),
    ("--max-k", lambda api, n: list(api.KShortestPaths(**PAIR, k=n))),
    ("--max-k", lambda api, n: api.DisjointPaths(**PAIR, k=n)),
    ("--max-k", lambda api, n: next(api.WatchPaths(**PAIR, k=n))),
    ("--max-matrix-cells", lambda api, n: [create(api, "g", links=star(n - 1)),
                                           list(api.DistanceMatrix(graph="g", sources=["hub"]))]),
    ("--max-trees", lambda api, n: [create(api, "g", links=star(n - 1)),
                                    api.TrackTree(graph="g", all_roots=True)]),
]


@pytest.mark.parametrize("flag, use", COUNTS, ids=[flag for flag, _ in COUNTS])
def test_a_count_may_reach_its_limit_but_not_pass_it(capped, flag, use):
    _, api = capped(flag, 30)
    use(api, 30)
    assert re.search(r"\b31 .* limit of 30 ", refused_by(flag, use, api, 31))


def test_a_request_that_is_too_large_or_compressed_is_refused(capped):
    server, api = capped("--max-message-bytes", "64k", "--max-batch-changes", 2)
    large = json.dumps({"node": "paris", "label": "x" * 70_000})
    assert "--max-message-bytes" in server.cli.refusal("what-if", "net", "paris", "-", input=large)
    assert failure(create, api, "g", links=star(9000))[0] == "RESOURCE_EXHAUSTED"
    method, request = api.methods["CreateGraph"]
    bomb = request(graph="g", nodes=[{"id": "x" * (30 << 20)}])
    assert failure(method, bomb, compression=grpc.Compression.Gzip)[0] == "UNIMPLEMENTED"
    replies = api.StreamUpdates({"graph": "net", "batch": {"changes": [REPRICE] * n}}
                                for n in [3, 2])
    assert ["--max-batch-changes" in reply.error.message for reply in replies] == [True, False]


@needs_the_cap
def test_a_request_larger_than_the_memory_is_cut_off(capped):
    _, api = capped()
    raw = api.channel.unary_unary("/pathkeeper.v1.GraphService/CreateGraph")
    assert failure(raw, bytes(2 * MAX_MEMORY), PATIENCE)[0] in ("RESOURCE_EXHAUSTED", "UNAVAILABLE")


@pytest.mark.parametrize("flags, query", [
    (["--max-query-seconds", 0.05], ENDLESS),
    (["--max-query-memory", "1M"], ENDLESS | {"options": {}}),
    (["--max-k", 2_000_000_000], ENDLESS | {"options": {}, "walks": True, "k": 2_000_000_000}),
])
def test_a_search_ends_at_its_time_or_memory(request, capped, flags, query):
    if flags[0] == "--max-k":
        request.getfixturevalue("true_memory")
    server, api = capped(*flags)
    server.cli.run("load", "clique", "-", input=CLIQUE)
    refused_by("--max-memory" if flags[0] == "--max-k" else flags[0], api.KShortestPaths, **query)


def test_streams_of_every_kind_share_their_limit_and_give_their_places_back(capped):
    server, api = capped("--max-streams", 3)
    silent = queue.Queue()
    held = [api.WatchTree(graph="net", root="paris"), api.WatchPaths(**PAIR, k=1),
            api.StreamUpdates(iter(silent.get, None))]
    await_gauge(server, "open_streams", 3)
    refused_by("--max-streams", api.WatchTree, graph="net", root="paris")
    refused_by("--max-streams", api.WatchPaths, **PAIR, k=1)
    refused_by("--max-streams", api.StreamUpdates, [])
    refused_by("--max-streams", api.UploadGraph, [])
    for stream in held:
        stream.cancel()
    silent.put(None)
    await_gauge(server, "open_streams", 0)


def test_a_flood_of_heavy_queries_starves_neither_updates_nor_watchers_nor_health(capped):
    server, api = capped("--max-queued-queries", 300)
    server.cli.run("load", "clique", "-", input=CLIQUE)
    flood = [api.KShortestPaths(**ENDLESS) for _ in range(300)]
    await_gauge(server, "queued_queries", 300)
    refused_by("--max-queued-queries", api.KShortestPaths, **PAIR, k=2)
    tree, paths = server.cli.watch("net", "london"), server.cli.watch("net", "london", "amsterdam")
    still_answers(server)
    server.cli.load("another", BACKBONE)
    assert tree.reach(2).routes["amsterdam"][0] == paths.reach(2).paths[0]["cost"] == 1
    assert sample(server.metrics(), "pathkeeper_queued_queries") > 200  # The flood is still on.
    for query in flood:
        query.cancel()
    await_gauge(server, "queued_queries", 0)


@pytest.mark.parametrize("flags, size", [(["--max-queued-writes", 4], 1), ([], 10_000)])
def test_writes_that_outrun_the_disk_are_refused_whole(request, capped, tmp_path, flags, size):
    if not flags:
        request.getfixturevalue("true_memory")
    _, api = capped("--data-dir", tmp_path, *flags)
    method, message = api.methods["UpdateGraph"]
    update = message(graph="net", batch={"changes": [REPRICE] * size})
    with contextlib.closing(sqlite3.connect(tmp_path / "journal.db")) as journal:
        journal.execute("BEGIN IMMEDIATE")  # The server's commits wait until this ends.
        writes, ended = [method.future(update, PATIENCE) for _ in range(200)], queue.Queue()
        for write in writes:
            write.add_done_callback(ended.put)
        assert any((flags or ["--max-memory"])[0] in ended.get().details() for _ in writes)
    accepted = [write for write in writes if not write.exception()]
    assert api.GetGraph(graph="net").info.revision == 1 + len(accepted)


def test_batches_that_wait_for_the_disk_are_unseen_and_share_a_commit(capped, tmp_path):
    server, api = capped("--data-dir", tmp_path, "--max-queued-writes", 50)
    method, message = api.methods["UpdateGraph"]
    update = message(graph="net", batch={"changes": [REPRICE]})
    commits = "pathkeeper_journal_commit_duration_seconds_count"
    before = sample(server.metrics(), commits)
    with contextlib.closing(sqlite3.connect(tmp_path / "journal.db")) as journal:
        journal.execute("BEGIN IMMEDIATE")  # The server's commits wait until this ends.
        writes, ended = [method.future(update, PATIENCE) for _ in range(51)], queue.Queue()
        for write in writes:
            write.add_done_callback(ended.put)
        assert "--max-queued-writes" in ended.get().details()  # So the other 50 have arrived.
        answer = api.ShortestPath(**PAIR)
        assert (answer.header.revision, answer.path.cost) == (1, 40)
    assert sum(not write.exception() for write in writes) == 50
    answer = api.ShortestPath(**PAIR)
    assert (answer.header.revision, answer.path.cost) == (51, 34)
    assert sample(server.metrics(), commits) - before < 25


@needs_the_cap
def test_graphs_trees_and_batches_stop_at_the_memory_and_a_drop_makes_room(capped):
    server, api = capped()
    upload(api, "star", 10_000)
    refused_by("--max-memory", api.TrackTree, graph="star", all_roots=True)
    tags = {"values": [f"{i:1000}" for i in range(500)]}
    refused_by("--max-memory", lambda: [
        api.UpdateGraph(graph="star",
                        batch={"changes": [{"patch_link": {"id": f"l{i}", "tags": tags}}]})
        for i in range(1000)])
    refused_by("--max-memory", upload, api, "more", 50_000)
    still_answers(server)
    assert len(server.cli.costs("paths", "net", "london", "vienna", "-k", 3)) == 3
    api.DeleteGraph(graph="star")
    upload(api, "more", 50_000)


@needs_the_cap
def test_two_writers_are_not_promised_the_same_memory(capped):
    _, api = capped()
    method, request = api.methods["TrackTree"]
    for name in "ab":
        create(api, name, links=star(3200))  # All its trees take 60% of the memory.
    tracks = [method.future(request(graph=name, all_roots=True), PATIENCE) for name in "ab"]
    assert sorted(track.code().name for track in tracks) == ["OK", "RESOURCE_EXHAUSTED"]


@needs_the_cap
def test_endless_uploads_are_refused_and_leave_nothing_behind(capped):
    server, api = capped()
    method, request = api.methods["UploadGraph"]
    part = request(links=star(5000))

    def endless(name):
        yield request(graph=name, create_missing_nodes=True)
        while True:
            yield part

    before = sample(server.metrics(), "process_resident_memory_bytes")
    uploads = [method.future(endless(f"g{i}"), PATIENCE) for i in range(6)]
    assert all("--max-memory" in each.exception().details() for each in uploads)
    cut_short = [{"graph": "cut", "nodes": [{"id": "a"}]}]
    assert failure(api.UploadGraph, cut_short)[0] == "INVALID_ARGUMENT"
    assert [graph.name for graph in api.ListGraphs().graphs] == ["net"]
    assert sample(server.metrics(), "process_resident_memory_bytes") < before + MAX_MEMORY // 4


def test_a_stalled_upload_or_reader_is_dropped_but_a_stalled_watcher_is_not(capped):
    server, api = capped("--max-stall-seconds", 1, channel=STALLING)
    create(api, "star", links=star(50_000))
    watch = api.WatchTree(graph="star", root="hub")
    routes = len(next(watch).routes)
    download = api.DownloadGraph(graph="star")
    for _ in range(3):
        next(download)
    parts = queue.Queue()
    parts.put({"graph": "stalled"})
    refused_by("--max-stall-seconds", api.UploadGraph, iter(parts.get, None))
    parts.put(None)
    await_gauge(server, "queued_queries", 0)
    assert failure(list, download)[0] == "CANCELLED"
    assert sample(server.metrics(), "pathkeeper_calls_total", code="RESOURCE_EXHAUSTED") == 2
    while routes < 50_001:
        routes += len(next(watch).routes)


@pytest.mark.parametrize("name, fields", [
    ("WatchTree", {"root": "hub"}), ("ShortestPathTree", {"root": "hub"}), ("DownloadGraph", {}),
    ("DistanceMatrix", {"sources": [f"n0-{i}" for i in range(50)]}),
])
@needs_the_cap
def test_a_crowd_of_readers_that_never_read_leaves_room_for_writes(capped, name, fields):
    server, api = capped(channel=STALLING)
    upload(api, "star", 15_000)
    crowd, refusals = [getattr(api, name)(graph="star", **fields) for _ in range(800)], []
    for reader in crowd:
        try:
            next(reader)
        except grpc.RpcError as error:
            refusals.append(error.details())
    assert refusals and all("--max-memory" in refusal for refusal in refusals)
    still_answers(server)
    change(api, {"put_link": {"source": "london", "target": "vienna"}})
    for reader in crowd:
        reader.cancel()


@needs_the_cap
def test_idle_watchers_are_limited_by_the_memory(capped):
    server, api = capped()
    crowd = [api.WatchTree(graph="net", root="paris") for _ in range(MAX_MEMORY >> 17)]
    assert all(map(next, crowd))
    refused_by("--max-memory", api.WatchTree, graph="net", root="paris")
    still_answers(server)


@needs_the_cap
def test_the_default_memory_follows_a_limit_on_the_process(start_server, stubs):
    cap = 1 << 30
    server = start_server("--load", f"net={BACKBONE}",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap, cap)))
    with connect(server.address) as channel:
        upload(api := Api(channel), "star", 10_000)
        refused_by("--max-memory", api.TrackTree, graph="star", all_roots=True)
    still_answers(server)


def test_the_manual_has_every_limit_with_its_default(programs):
    usage = subprocess.check_output([programs / "pathkeeperd", "--help"], text=True)
    defaults = dict(re.findall(r"^ +(--max-[a-z-]+) \S*?[= ]\[?(\d+)", usage, re.MULTILINE))
    manual = (ROOT / "docs/limits.md").read_text().replace(",", "").replace("1G", str(1 << 30))
    stated = re.findall(r"^\| `(--[a-z-]+)` \| (.*?) \|", manual, re.MULTILINE)
    # A default that is worked out at the start is 0.
    assert defaults and defaults == {flag: text if text.isdigit() else "0" for flag, text in stated}


@pytest.mark.parametrize("form", ["text", "json"])
def test_users_text_cannot_forge_a_line_of_the_log(start_server, stubs, tmp_path, form):
    forged = '"}\n2030-01-01T00:00:00.000Z error forged\r\x1b[2K\u2028\\'
    (folder := tmp_path / forged).mkdir()
    server = start_server("--log-format", form, "--data-dir", folder)
    with connect(server.address) as channel:  # Protobuf complains of a name that is not UTF-8.
        get = channel.unary_unary("/pathkeeper.v1.GraphService/GetGraph")
        for _ in range(200):
            failure(get, b"\x0a\x02\xff\n", PATIENCE)
    assert server.stop() == 0
    list(server.err)
    lines = "".join(server.err.seen).splitlines()
    entry = r"(?P<time>20[-\d]+T[\d:.]+Z) (?P<level>\w+) (?P<message>.*)"
    entries = [json.loads(line) if form == "json" else re.fullmatch(entry, line).groupdict()
               for line in lines]
    assert all(list(each) == ["time", "level", "message"] for each in entries)
    assert {each["level"] for each in entries} == {"info", "warning"} and len(entries) < 100
    assert any(r'"}\x0a2030' in each["message"] for each in entries)
