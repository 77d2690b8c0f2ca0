"""The calls from which the release made the stores in tests/data/release-0.1.

They use every field, every kind of change and every kind of tracked tree that the release had.
"""

import itertools

DIRECTIONS = ["DIRECTION_FROM_ROOT", "DIRECTION_TO_ROOT"]
METRICS = ["METRIC_COST", "METRIC_DELAY", "METRIC_HOPS"]
ALGORITHMS = ["subtree-shift", "ferber-moura"]
# Each field alone changes some route from a.
FILTER = {"exclude_nodes": ["Bonn"], "exclude_links": ["ad"], "exclude_srlgs": ["duct"],
          "include_any": ["blue", "red"], "include_all": ["core", "blue"], "exclude_any": ["old"],
          "min_bandwidth": 5e9}
# The release starts a new generation of remembered removals after this many.
REMOVALS_IN_A_GENERATION = 1 << 16


def link(name, source, target, cost, **fields):
    return {"id": name, "source": source, "target": target, "cost": cost, "delay": 20 - cost,
            "bandwidth": 1e10, "tags": ["core", "blue"]} | fields


NODES = [
    {"id": "a", "label": "Paris é", "latitude": 48.85, "longitude": 2.35, "transit_cost": 0.1},
    {"id": "b", "label": "Bonn"}, {"id": "c"}, {"id": "d"}, {"id": "e"}, {"id": "gone"},
    {"id": "lan", "pseudonode": True}, {"id": "drained", "drained": True},
    {"id": "down", "up": False, "latitude": 0, "longitude": 0},
    {"id": "patched", "up": False, "pseudonode": True}]
LINKS = [
    link("ab", "a", "b", 0.1, reverse_cost=0.000002, srlgs=["duct", "bridge"]),
    link("ab2", "a", "b", 4, tags=["red"]),
    link("bc", "b", "c", 1, tags=["core", "blue", "old"]),
    link("ac", "a", "c", 7, directed=True),
    link("ad", "a", "d", 2, bandwidth=1e9),
    link("cd", "c", "d", 3),
    link("ae", "a", "e", 1, tags=["core"]),
    link("de", "d", "e", 5, up=False),
    link("c-lan", "c", "lan", 2, reverse_cost=0),
    link("e-lan", "e", "lan", 6, reverse_cost=0),
    link("a-drained", "a", "drained", 1),
    link("drained-c", "drained", "c", 0),
    link("a-down", "a", "down", 1),
    link("a-gone", "a", "gone", 9),
    link("be", "b", "e", 9),
    link("patched", "d", "patched", 1, up=False)]
UNNAMED = {"put_link": link("", "b", "d", 8)}


def update(api, graph, *changes):
    return api.UpdateGraph(graph=graph, batch={"changes": changes})


def track_trees(api, graph):
    for direction, metric, (root, algorithm) in itertools.product(
            DIRECTIONS, METRICS, zip(["Paris é", "c"], ALGORITHMS)):
        api.TrackTree(graph=graph, root=root, direction=direction,
                      options={"metric": metric, "algorithm": algorithm})
    for each in [FILTER, *({field: value} for field, value in FILTER.items())]:
        api.TrackTree(graph=graph, root="a", options={"filter": each})
    api.TrackTree(graph=graph, root="gone")
    api.TrackTree(graph=graph, root="a", options={"filter": {"exclude_nodes": ["gone"]}})

    # Rules for every node: each has a root that is left out and one with the other algorithm.
    for direction, (algorithm, other) in zip(DIRECTIONS, itertools.permutations(ALGORITHMS)):
        view = {"metric": "METRIC_DELAY", "filter": {"exclude_any": ["old"]}}
        rule = {"graph": graph, "direction": direction}
        api.TrackTree(**rule, all_roots=True, options=view | {"algorithm": algorithm})
        api.TrackTree(**rule, root="d", options=view | {"algorithm": other})
        api.UntrackTree(**rule, root="e", options=view)
    withdrawn = {"graph": graph, "all_roots": True, "options": {"filter": {"include_any": ["red"]}}}
    api.TrackTree(**withdrawn)
    api.UntrackTree(**withdrawn)


def change_everything(api, graph):
    update(api, graph, {"patch_node": {
        "id": "patched", "label": "P", "latitude": -1.5, "longitude": 179, "up": True,
        "transit_cost": 2, "drained": True, "pseudonode": False}},
        {"put_node": {"id": "late"}}, {"put_link": link("d-late", "d", "late", 1)},
        {"patch_link": {"id": "patched", "cost": 3, "reverse_cost": 4, "up": True, "delay": 0.25,
                        "bandwidth": 4e11, "tags": {"values": ["red"]},
                        "srlgs": {"values": ["tunnel"]}}})
    update(api, graph, {"patch_link": {"source": "d", "target": "c", "cost": 2.5}},
           {"patch_link": {"id": "ab2", "tags": {}}}, {"patch_link": {"id": "bc", "cost": 1.5}})
    last = update(api, graph, UNNAMED, UNNAMED).generated_link_ids[-1]
    update(api, graph, {"remove_link": {"id": last}}, {"remove_node": "gone"},
           {"remove_link": {"source": "b", "target": "e"}}, {"remove_link": {"id": "a-down"}})


def put_everything(api, graph):
    api.CreateGraph(graph=graph)
    update(api, graph, *({"put_node": each} for each in NODES),
           *({"put_link": each} for each in LINKS))


def long_nodes(first, count):
    return [{"id": f"n{i}", "label": "x" * 1000} for i in range(first, first + count)]


def write_history(api, until_snapshot):
    """`until_snapshot` runs a function, and then waits for the snapshot that it makes due."""
    def fill_log(graph):
        changes = [{"patch_link": {"id": "ac", "cost": 7}}] * 4000
        until_snapshot(lambda: update(api, graph, *changes))

    # The same graph in the log only, in a snapshot only, and in a snapshot with a log after it.
    for graph in ["logged", "snapshotted", "both"]:
        put_everything(api, graph)
        track_trees(api, graph)
        if graph == "both":
            fill_log(graph)
        change_everything(api, graph)
    fill_log("snapshotted")

    # A tree that has no answer, because its root reaches a negative cycle.
    for graph in ["cycle-logged", "cycle-snapshotted"]:
        api.CreateGraph(graph=graph, create_missing_nodes=True, links=[
            link("ac", "a", "c", 7, directed=True), link("ca", "c", "a", -1, directed=True)])
        api.TrackTree(graph=graph, root="a")
        update(api, graph, {"patch_link": {"id": "ca", "cost": -8}})
    fill_log("cycle-snapshotted")

    # A snapshot and a log entry that each pass 1 MiB, and so are stored in pieces.
    api.CreateGraph(graph="large", nodes=long_nodes(0, 1200))
    update(api, "large", *({"put_node": each} for each in long_nodes(1200, 1100)))

    # Both generations of remembered removals.
    api.CreateGraph(graph="removals", nodes=[{"id": "recent"}])
    until_snapshot(lambda: update(api, "removals", *(
        change for i in range(REMOVALS_IN_A_GENERATION + 1)
        for change in [{"put_node": {"id": f"{i:x}"}}, {"remove_node": f"{i:x}"}])))
    update(api, "removals", {"remove_node": "recent"})

    api.CreateGraph(graph="deleted", nodes=NODES)
    api.DeleteGraph(graph="deleted")
    api.CreateGraph(graph="replaced", nodes=NODES, links=LINKS)
    api.CreateGraph(graph="replaced", replace=True)


# For each graph, a batch to apply once the store is open. A repeated removal must not be taken for
# a typo, no link id may be generated twice, and the rules must cover a new node.
FOLLOW_UPS = {
    **dict.fromkeys(["logged", "snapshotted", "both"], [
        UNNAMED, {"remove_node": "gone"}, {"remove_link": {"source": "b", "target": "e"}},
        {"remove_link": {"id": "a-down"}}, {"put_node": {"id": "new"}},
        {"put_link": link("c-new", "c", "new", 1)}, {"patch_link": {"id": "de", "up": True}}]),
    **dict.fromkeys(["cycle-logged", "cycle-snapshotted"],
                    [{"patch_link": {"id": "ca", "cost": -2}}]),
    "large": [{"put_link": {"source": "n0", "target": "n2299"}}],
    "removals": [{"remove_node": name} for name in ["0", "ffff", "recent"]],
    "replaced": [{"put_node": {"id": "a"}}],
}
