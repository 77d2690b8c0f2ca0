"""Inputs on which a careless method overflows the stack, or takes quadratic or exponential time.

Each must get the right answer at full size. `./dev bench scaling/` measures how the time grows.
"""

import pytest

MANY = 100_000


def graph(node_count, links, lans=()):
    """Nodes are numbers. `links` has (source, target, cost), and link "a-b" joins a to b."""
    return {"nodes": [{"id": str(node), "pseudonode": node in lans} for node in range(node_count)],
            "links": [link(*each) for each in links]}


def link(source, target, cost, suffix=""):
    return {"id": f"{source}-{target}{suffix}", "source": str(source), "target": str(target),
            "cost": cost}


def hop(router, one_end, other_end):
    return str(router), "%d-%d" % tuple(sorted([one_end, other_end]))


def star(spokes):
    return graph(spokes + 1, [(0, leaf, leaf) for leaf in range(1, spokes + 1)])


def distances(cli, root):
    return {int(node): distance for node, (distance, _) in cli.routes("g", root).items()}


@pytest.mark.parametrize("cost", [1, 0])
def test_trees_along_a_chain_of_pseudonodes(cli, cost):
    last = MANY + 1
    cli.load("g", graph(last + 1, [(n, n + 1, cost) for n in range(last)], lans=range(1, last)))
    assert cli.routes("g", 0, "--reverse") == {"0": (0, set())} | {
        str(n): (n * cost, {hop(0, n - 1, n)}) for n in range(1, last + 1)}
    assert cli.routes("g", 0)[str(last)] == (last * cost, {hop(last, 0, 1)})


def test_trees_across_layers_of_pseudonodes_with_a_free_link_beyond(cli):
    layers = [[0], *(range(1 + 4 * i, 5 + 4 * i) for i in range(16)), [65]]
    links = [(a, b, 1) for near, far in zip(layers, layers[1:]) for a in near for b in far]
    cli.load("g", graph(67, [*links, (65, 66, 0)], lans=range(1, 65)))
    routes = cli.routes("g", 0)
    assert routes["65"] == routes["66"] == (17, {hop(65, 0, lan) for lan in layers[1]})
    assert all(routes[str(lan)][1] == set() for lan in range(1, 65))
    routes = cli.routes("g", 0, "--reverse")
    assert routes["65"] == (17, {hop(0, lan, 65) for lan in layers[-2]})
    assert routes["66"] == (17, {hop(65, 65, 66)})


@pytest.mark.parametrize("of_lans", [False, True])
def test_reverse_tree_on_a_grid_whose_costs_are_all_zero(cli, of_lans):
    side = 100
    nodes = side * side
    pairs = [(n, n + 1) for n in range(nodes) if (n + 1) % side]
    pairs += [(n, n + side) for n in range(nodes - side)]
    cli.load("g", graph(nodes, [(a, b, 0) for a, b in pairs], range(1, nodes) if of_lans else ()))
    # No one node cuts a grid, so each neighbour has a way to the root that avoids the node.
    expected = {str(node): (0, set()) for node in range(nodes)}
    for a, b in pairs:
        for node, neighbor in [(a, b), (b, a)]:
            if node != 0:
                expected[str(node)][1].add(hop(0 if of_lans else neighbor, a, b))
    assert cli.routes("g", 0, "--reverse") == expected


def test_a_hub_goes_down_returns_and_is_removed(cli):
    network = star(MANY)
    network["links"].append(link(1, 2, 7))
    cli.load("g", network)
    cli.run("track", "g", 1)
    cli.update("g", {"node": "0", "up": False})
    assert distances(cli, 1) == {1: 0, 2: 7}
    cli.update("g", {"node": "0", "up": True})
    assert distances(cli, 1) == {node: 1 + node for node in range(MANY + 1)} | {1: 0}
    cli.update("g", {"remove_node": "0"})
    assert distances(cli, 1) == {1: 0, 2: 7}
    assert [each["id"] for each in cli.json("export", "g")["links"]] == ["1-2"]


def test_one_batch_gives_a_node_all_of_its_links(cli):
    cli.load("g", graph(MANY + 1, [(1, 2, MANY)]))
    cli.run("track", "g", 0)
    cli.update("g", {"changes": [{"put_link": each} for each in reversed(star(MANY)["links"])]})
    assert distances(cli, 0) == {node: node for node in range(MANY + 1)}


def test_one_batch_removes_all_but_the_dearest_of_many_parallel_links(cli):
    parallel = [link(0, 1, cost, f"/{cost}") for cost in range(1, MANY + 1)]
    cli.load("g", graph(2, []) | {"links": parallel})
    cli.run("track", "g", 0)
    cli.update("g", {"changes": [{"remove_link": each["id"]} for each in parallel[:-1]]})
    assert cli.routes("g", 0)["1"] == (MANY, {("1", f"0-1/{MANY}")})


def test_later_changes_of_a_batch_see_the_links_that_it_added(cli):
    cli.load("g", graph(5, [(0, 4, 50)]))
    cli.update("g", {"changes": [
        {"put_link": link(0, 1, 1)}, {"put_link": link(0, 2, 1)},
        {"source": "0", "target": "1", "cost": 3},
        {"put_link": link(0, 3, 1)}, {"put_link": link(0, 3, 4) | {"source": "1"}},
        {"put_link": link(2, 4, 1)}, {"remove_node": "2"},
        {"put_link": link(1, 4, 1)}, {"remove_link": {"source": "1", "target": "4"}},
    ]})
    assert distances(cli, 0) == {0: 0, 1: 3, 3: 7, 4: 50}


def test_a_batch_of_removals_is_sent_twice(cli):
    prefix = "backbone/europe/amsterdam/core-router/hundred-gigabit-ethernet/"
    network = star(44_700)
    for each in network["links"]:
        each["id"] = prefix + each["id"]
    cli.load("g", network)
    batch = {"changes": [{"remove_link": each["id"]} for each in network["links"][:1000]]}
    cli.update("g", batch)
    cli.update("g", batch)
    assert distances(cli, 0) == {node: node for node in [0, *range(1001, 44_701)]}
