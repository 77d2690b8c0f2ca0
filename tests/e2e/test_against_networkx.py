"""Filters, constraints, protection, what-if and watches on seeded graphs, judged by networkx."""

import itertools
from random import Random

import networkx as nx
import pytest
import reference
from harness import by_node, json_lines
from reference import FILTERS, check_ranking, random_batch, simple_paths, to_networkx

METRICS = ["cost", "delay", "hops"]


@pytest.fixture(params=range(len(FILTERS)))
def seed(request):
    return request.param


@pytest.fixture
def graph(cli, seed):
    made = reference.random_graph(Random(seed))
    cli.load("g", made)
    return made


@pytest.mark.parametrize("metric", METRICS)
def test_every_query_obeys_the_metric_and_filter(cli, graph, seed, metric):
    flags, keep = FILTERS[seed]
    flags = [*flags, "--metric", metric]
    arcs = to_networkx(graph, metric, keep)
    assert cli.routes("g", "n0", *flags) == reference.routes(arcs, "n0")
    assert cli.routes("g", "n0", "--reverse", *flags) == reference.routes(arcs, "n0", True)

    paths = simple_paths(arcs, "n0", "n1")
    check_ranking(cli.json("path", "g", "n0", "n1", *flags)["paths"], paths, 1)
    check_ranking(cli.json("paths", "g", "n0", "n1", "-k", 6, *flags)["paths"], paths, 6)

    answer = cli.json("detours", "g", "n0", "n1", *flags)
    assert [d["link"] for d in answer["detours"]] == (answer["best"]["links"] if paths else [])
    for detour in answer["detours"]:
        avoiding = [path for path in paths if detour["link"] not in path["links"]]
        check_ranking([detour["path"]] if detour["path"] else [], avoiding, 1)

    for row in cli.json("matrix", "g", "--from", "n0", "--from", "n2", *flags)["rows"]:
        routes = reference.routes(arcs, row["source"])
        assert {cell["target"] for cell in row["cells"]} == routes.keys()
        for cell in row["cells"]:
            distance, hops = routes[cell["target"]]
            assert cell["distance"] == distance
            assert tuple(cell["next_hop"].values()) in hops if hops else not cell["next_hop"]


def test_bounds_tie_breaks_and_waypoints(cli, graph):
    arcs = to_networkx(graph)
    paths = simple_paths(arcs, "n0", "n1")
    for hops, delay in [(2, 99), (9, 5), (3, 6.5)]:
        within = [p for p in paths if len(p["links"]) <= hops and p["delay"] <= delay]
        bounds = ["g", "n0", "n1", "--max-hops", hops, "--max-delay", delay]
        check_ranking(cli.json("path", *bounds)["paths"], within, 1)
        check_ranking(cli.json("paths", *bounds, "-k", 4)["paths"], within, 4)

    listed = cli.json("paths", "g", "n0", "n1", "-k", 7, "--tie-break", "delay")["paths"]
    assert [(p["cost"], p["delay"]) for p in listed] == sorted(
        (p["cost"], p["delay"]) for p in paths)[:7]

    legs = [simple_paths(arcs, *ends) for ends in itertools.pairwise(["n0", "n4", "n2", "n1"])]
    total = [sum(leg[0]["cost"] for leg in legs)] if all(legs) else []
    assert cli.costs("path", "g", "n0", "n1", "--via", "n4", "--via", "n2") == total


@pytest.mark.parametrize("by", ["link", "node", "srlg"])
def test_disjoint_pair_has_the_least_total(cli, graph, by):
    def risks(path):
        others = {"link": [], "node": path["nodes"][1:-1], "srlg": path["srlgs"]}
        return {*path["links"], *others[by]}

    paths = {tuple(p["links"]): (p["cost"], risks(p))
             for p in simple_paths(to_networkx(graph), "n0", "n1")}
    totals = {frozenset([a, b]): paths[a][0] + paths[b][0]
              for a, b in itertools.combinations(paths, 2) if paths[a][1].isdisjoint(paths[b][1])}
    pair = cli.json("disjoint", "g", "n0", "n1", "--by", by)["paths"]
    found = totals[frozenset(tuple(path["links"]) for path in pair)] if pair else None
    assert found == min(totals.values(), default=None)


def test_split_is_a_cheapest_flow(cli, graph):
    network = nx.DiGraph()  # A node in the middle of each arc keeps parallel ones apart.
    for tail, head, key, link in to_networkx(graph).edges(data="link", keys=True):
        network.add_edge(tail, (key, tail), capacity=link["bandwidth"], weight=link["cost"])
        network.add_edge((key, tail), head)
    most = nx.maximum_flow_value(network, "n0", "n1")
    assert cli.json("split", "g", "n0", "n1", "--bandwidth", most + 1)["available"] == most
    demand = most - 5
    nx.set_node_attributes(network, {"n0": -demand, "n1": demand}, "demand")
    shares = cli.json("split", "g", "n0", "n1", "--bandwidth", demand)["paths"]
    assert sum(share["bandwidth"] for share in shares) == demand
    assert sum(s["bandwidth"] * s["cost"] for s in shares) == nx.min_cost_flow_cost(network)


def test_what_if_foretells_the_routes_and_nobody_sees_it(cli, graph, seed):
    flags, keep = FILTERS[seed]
    reverse = seed % 2 == 1
    flags = [*flags, *["--reverse"] * reverse]
    watch = cli.watch("g", "n0", *flags)
    before = reference.routes(to_networkx(graph, keep=keep), "n0", reverse)
    batch = random_batch(Random(seed), graph, 8)
    after = reference.routes(to_networkx(graph, keep=keep), "n0", reverse)

    changes = cli.json("what-if", "g", "n0", "-", *flags, input=json_lines(batch))["changes"]
    named = {change["node"] for change in changes}
    assert named == {node for node in before | after if before.get(node) != after.get(node)}
    for side, routes in [("before", before), ("after", after)]:
        told = by_node(change[side] for change in changes if change[side])
        assert told == {node: routes[node] for node in named & routes.keys()}

    assert cli.update("g", batch)[0]["revision"] == 2
    assert watch.reach(2).routes == after
    assert [event["revision"] for event in watch.events] in ([1], [1, 2])


def test_watches_follow_every_batch_and_say_only_what_changed(cli, graph, seed):
    flags, keep = FILTERS[seed]
    metric = METRICS[seed % 3]
    flags = [*flags, "--metric", metric]
    tree = cli.watch("g", "n0", *flags)
    best = cli.watch("g", "n0", "n1", "-k", 3, *flags)
    bounded = cli.watch("g", "n0", "n1", "-k", 2, "--max-delay", 6, "--max-cost", 9, *flags)
    update = cli.start("update", "g", "-", "--json")
    random = Random(seed)
    for _ in range(25):
        update.send(json_lines(random_batch(random, graph, random.randint(1, 3))))
        revision = update.next_json()["revision"]
        arcs = to_networkx(graph, metric, keep)
        paths = simple_paths(arcs, "n0", "n1")
        assert tree.reach(revision).routes == reference.routes(arcs, "n0")
        check_ranking(best.reach(revision).paths, paths, 3)
        within = [path for path in paths if path["delay"] <= 6 and path["cost"] <= 9]
        check_ranking(bounded.reach(revision).paths, within, 2)
    for watch in [best, bounded]:
        assert all(a["paths"] != b["paths"] for a, b in itertools.pairwise(watch.events))
