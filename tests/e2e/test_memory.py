"""Small requests that set off large allocations. The server's peak is read from the kernel."""

import contextlib
import itertools

import grpc
import pytest

from cluster import eventually
from grids import STALLING, cost, distances, load_grid, one_way, update, without_link
from harness import PATIENCE, Api, connect, failure, real_network
from tree_copy import TreeCopy

pytestmark = pytest.mark.usefixtures("true_memory")


@pytest.fixture
def limited(start_server, stubs):
    """Starts a server with a --max-memory in MiB, which it must never pass by more than a tenth."""
    with contextlib.ExitStack() as stack:
        started = []

        def start(mebibytes, *flags):
            server = start_server("--max-memory", f"{mebibytes}M", *flags)
            server.api = Api(stack.enter_context(connect(server.address)))
            server.stalling = Api(stack.enter_context(connect(server.address, *STALLING)))
            started.append((server, mebibytes << 20))
            return server

        yield start
        for server, limit in started:
            print(f"peak: {server.peak_memory() / limit:.3f} of the limit")
            assert server.peak_memory() <= 1.1 * limit


def fits(call, *arguments, **fields):
    """Whether the call succeeds. The only failure that it may have is a lack of memory."""
    try:
        call(*arguments, **fields)
    except grpc.RpcError as error:
        assert error.code().name == "RESOURCE_EXHAUSTED" and "--max-memory" in error.details()
        return False
    return True


def fill_with_grids(server, nodes, prefix="g"):
    for count in itertools.count():
        result = load_grid(server.cli, f"{prefix}{count}", nodes, status=None)
        if result.returncode != 0:
            assert "--max-memory" in result.stderr
            return [f"{prefix}{i}" for i in range(count)]


def state(api):
    info = api.GetGraph(graph="g").info
    return info.revision, info.nodes, info.links, info.tracked_trees


def check_trees(api, *roots):
    for root in roots:
        assert distances(api, "g", root) == distances(api, "g", root,
                                                      options={"algorithm": "ford-fifo"})


@pytest.mark.parametrize("nodes, least", [(40_000, 20), (640_000, 1)])
def test_every_graph_of_a_full_server_takes_cost_changes(limited, nodes, least):
    server = limited(512)
    graphs = fill_with_grids(server, nodes)
    assert len(graphs) >= least
    graphs += fill_with_grids(server, 10_000, prefix="small")
    for revision, value in enumerate([7, 8, 0.5, 9], start=2):
        assert {update(server.api, graph, cost(0, value)) for graph in graphs} == {revision}


@pytest.mark.parametrize("change, nodes", [({"put_node": {"id": "new"}}, 5777),
                                           (one_way("negative", 1, 5776, -1), 5776)])
def test_a_small_change_fits_beside_the_trees_of_every_root(limited, change, nodes):
    server = limited(512)
    load_grid(server.cli, "g", 5776)
    server.api.TrackTree(graph="g", all_roots=True)
    update(server.api, "g", change)
    assert state(server.api)[::3] == (2, nodes)
    check_trees(server.api, 1, 2, 5776)


def test_nodes_for_which_the_trees_have_no_room_change_nothing(limited, tmp_path):
    server = limited(512, "--data-dir", tmp_path)
    load_grid(server.cli, "g", 3025)
    server.api.TrackTree(graph="g", all_roots=True)
    before = state(server.api)
    method, request = server.api.methods["UpdateGraph"]
    nodes = request(graph="g", batch={"changes": [{"put_node": {"id": f"new{i}"}}
                                                  for i in range(40_000)]})
    assert not fits(method, nodes, PATIENCE)
    assert state(server.api) == before

    # Batches that share its round are not refused with it.
    small = {"graph": "g", "batch": {"changes": [cost(0, 1)]}}
    replies = server.api.StreamUpdates([{"graph": "g", "batch": nodes.batch}, small] * 3)
    assert ["--max-memory" in reply.error.message for reply in replies] == [True, False] * 3
    check_trees(server.api, 1, 3025)
    assert state(server.api) == (4, *before[1:])


@pytest.mark.parametrize("name", ["grid", "ny"])
def test_readers_that_pin_old_revisions_are_ended_oldest_first_and_told_why(limited, name):
    server = limited(512)
    if name == "ny":
        server.cli.load("g", real_network("dimacs/USA-road-d.NY.gr.gz"))
    else:
        load_grid(server.cli, "g", 250_000)
    downloads = []
    for i in range(20):
        download = server.stalling.DownloadGraph(graph="g")
        if fits(next, download):
            downloads.append(download)
        assert update(server.api, "g", cost(i, 5)) == i + 2
    code, message = failure(list, downloads[0])
    assert code == "RESOURCE_EXHAUSTED" and "held on to an old revision" in message
    assert sum(len(page.links) for page in downloads[-1]) == state(server.api)[2]


def test_watches_with_a_filter_each_leave_room_for_a_cost_change(limited):
    server = limited(1024)
    load_grid(server.cli, "g", 90_000)
    watches = [server.api.WatchPaths(graph="g", source="1", target="2", k=1,
                                     options=without_link(10 + i), heartbeat_seconds=3600)
               for i in range(130)]
    accepted = [watch for watch in watches if fits(next, watch)]
    assert 10 < len(accepted) < 130
    update(server.api, "g", cost(0, 0))
    for watch in accepted:
        assert [path.cost for path in next(event for event in watch if event.paths).paths] == [0]


@pytest.mark.parametrize("mebibytes", [200, 1024])
def test_watchers_that_stop_reading_never_get_a_healthy_one_ended(limited, mebibytes):
    server = limited(mebibytes)
    load_grid(server.cli, "g", 2500)
    healthy = TreeCopy(server.api, graph="g", root="1")
    healthy.at(1)
    stuck = [server.stalling.WatchTree(graph="g", root="1", timeout=None) for _ in range(1200)]
    accepted = [watch for watch in stuck if fits(next, watch)]
    for step in range(1, 201):  # Each moves every route.
        revision = update(server.api, "g", cost(0, step), cost(1, step))
        if step % 50 == 0:
            assert healthy.at(revision) == distances(server.api, "g", 1)
    if mebibytes == 1024:  # Their memory is not needed, so they are left alone.
        assert server.api.GetGraph(graph="g").info.watchers == 1 + len(accepted) == 1201
    else:
        names = (f"more{i}" for i in itertools.count())

        def load_until_a_stuck_watcher_is_ended():
            load_grid(server.cli, next(names), 10_000, status=None)
            return server.api.GetGraph(graph="g").info.watchers <= len(accepted)

        eventually(load_until_a_stuck_watcher_is_ended)
        revision = update(server.api, "g", cost(0, 1))
        assert healthy.at(revision) == distances(server.api, "g", 1)
    for watch in stuck:
        watch.cancel()


def test_trees_without_an_answer_keep_the_memory_that_they_will_need(limited):
    server = limited(256)
    load_grid(server.cli, "g", 3025)
    update(server.api, "g", one_way("cycle", 1, 2, -20_000))
    accepted = [fits(server.api.TrackTree, graph="g", all_roots=True, options=without_link(10 + i))
                for i in range(4)]
    assert accepted == [True, True, False, False]
    update(server.api, "g", {"remove_link": {"id": "cycle"}})


def test_a_watcher_whose_news_do_not_fit_has_a_fault_until_they_do(limited):
    server = limited(128)
    leaves = [{"source": "hub", "target": f"n{i}"} for i in range(50_000)]
    server.api.CreateGraph(graph="g", create_missing_nodes=True,
                           links=[{"source": "root", "target": "hub"}, *leaves])
    watch = server.api.WatchTree(graph="g", root="root")
    next(event for event in watch if not event.routes)
    parallel = [f"p{i}" for i in range(1000)]  # Each is a next hop of every node.
    update(server.api, "g", *[one_way(name, "root", "hub", 1) for name in parallel])
    assert "memory" in next(event for event in watch if event.HasField("error")).error.message
    revision = update(server.api, "g", *[{"remove_link": {"id": name}} for name in parallel],
                      cost(1, 5))
    event = next(event for event in watch if event.header.revision == revision)
    assert [(route.node, route.distance) for route in event.routes] == [("n0", 6)]


def test_a_request_that_grows_as_it_is_decoded_is_refused_on_the_way(limited):
    server = limited(128)
    create = server.api.channel.unary_unary("/pathkeeper.v1.GraphService/CreateGraph")
    empty_links = b"\x0a\x01g" + b"\x1a\x00" * 2_000_000
    assert not fits(create, empty_links, PATIENCE)
    load_grid(server.cli, "g", 10_000)


def test_queries_and_what_ifs_on_a_full_server_are_answered_or_refused(limited):
    server = limited(256)
    load_grid(server.cli, "g", 160_000)
    fill_with_grids(server, 10_000)
    server.api.DeleteGraph(graph="g0")
    pair = {"graph": "g", "source": "1", "target": "160000"}
    calls = [call for i in range(8) for call in [
        server.api.ShortestPathTree(graph="g", root="1", options=without_link(i)),
        server.api.WhatIf(graph="g", root="1", batch={"changes": [one_way("x", 1, 9, -1)]}),
        server.api.KShortestPaths(**pair, k=100),
        server.api.ReplacementPaths(**pair),
        server.api.BackupRoutes(graph="g", root="500")]]
    assert not all([fits(list, call) for call in calls])
    assert update(server.api, "g", cost(0, 1)) == 2
