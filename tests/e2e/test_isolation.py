"""One graph's long jobs stop when asked to, and hold up no other graph.

Many negative two-way links make each tree take seconds, so these jobs would run for an hour. A test
that waited for one would run out of patience. `./dev bench isolation/` measures the delays.
"""

import pytest

from cluster import eventually
from grids import cost, distances, load_grid, update
from harness import BACKBONE, PATIENCE, Api, connect, failure, sample
from tree_copy import TreeCopy

NODES, LINKS = 1600, 3120


def shortcuts(value):
    """Two-way links across the grid that share no node."""
    return [{"put_link": {"id": f"across{i}", "source": str(1 + 3 * i),
                          "target": str(NODES - 3 * i), "cost": value}} for i in range(200)]


def load_hard(server, name, value):
    """No cycle is negative, since each other link costs more than all the shortcuts save."""
    load_grid(server.cli, name, NODES)
    update(server.api, name, *[cost(link, 1000 + link) for link in range(LINKS)], *shortcuts(value))


@pytest.fixture
def busy(start_server, stubs):
    server = start_server("--load", f"net={BACKBONE}")
    with connect(server.address) as channel:
        server.api = Api(channel)
        yield server


def await_gauge(server, name, value):
    eventually(lambda: sample(server.metrics(), f"pathkeeper_{name}") == value)


def use_the_small_graph(api):
    copy = TreeCopy(api, graph="net", root="london")
    paths = api.WatchPaths(graph="net", source="london", target="amsterdam", k=1)
    assert next(paths).paths
    revision = update(api, "net", {"patch_link": {"id": "lon-ams", "cost": 1}})
    assert copy.at(revision) == distances(api, "net", "london")
    assert next(event for event in paths if event.paths).paths[0].cost == 1
    assert api.ShortestPath(graph="net", source="london", target="amsterdam").path.cost == 1
    copy.close()
    paths.cancel()


@pytest.mark.parametrize("how", ["deadline", "cancellation"])
def test_tracking_that_is_given_up_tracks_nothing_and_lets_writes_go_on(busy, how):
    load_hard(busy, "hard", -1)
    if how == "deadline":
        code, _ = failure(busy.api.TrackTree, graph="hard", all_roots=True, timeout=0.2)
        assert code == "DEADLINE_EXCEEDED"
    else:
        method, request = busy.api.methods["TrackTree"]
        tracking = method.future(request(graph="hard", all_roots=True), PATIENCE)
        await_gauge(busy, "queued_writes", 1)
        tracking.cancel()
    assert update(busy.api, "hard", cost(0, 1)) == 3
    assert busy.api.GetGraph(graph="hard").info.tracked_trees == 0


def test_a_long_repair_and_those_who_wait_for_it_hold_up_no_other_graph(busy):
    api = busy.api
    method, request = api.methods["UpdateGraph"]
    path, path_request = api.methods["ShortestPath"]
    repairs, waiting = [], []
    for name in "abcdef":  # More graphs than there are threads for one.
        load_hard(busy, name, 1)
        api.TrackTree(graph=name, all_roots=True)
    for name in "abcdef":
        repairs.append(method.future(request(graph=name, batch={"changes": shortcuts(-1)})))
    await_gauge(busy, "queued_writes", 6)
    for root in map(str, range(1, 17)):
        waiting += [api.ShortestPathTree(graph="a", root=root), api.WatchTree(graph="a", root=root),
                    api.WatchPaths(graph="a", source=root, target="99", k=1),
                    path.future(path_request(graph="a", source=root, target="99"))]

    use_the_small_graph(api)
    assert not any(repair.done() for repair in repairs)

    for call in waiting:
        call.cancel()
    await_gauge(busy, "queued_queries", 0)
    assert not repairs[0].done()


def test_a_flood_of_queries_on_one_graph_holds_up_no_query_on_another(busy):
    load_grid(busy.cli, "big", 10_000)
    flood = [busy.api.KShortestPaths(graph="big", source="1", target="10000", k=1_000_000,
                                     costs_only=True, options={"algorithm": "yen"})
             for _ in range(50)]
    await_gauge(busy, "queued_queries", 50)
    use_the_small_graph(busy.api)
    assert sample(busy.metrics(), "pathkeeper_queued_queries") >= 50
    for query in flood:
        query.cancel()
    await_gauge(busy, "queued_queries", 0)
