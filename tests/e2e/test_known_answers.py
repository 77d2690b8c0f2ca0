"""Answers that were worked out elsewhere: by exhaustive enumeration, and by FRRouting."""

import json

import pytest
from harness import ROOT, real_network

CASES = json.loads((ROOT / "tests/data/cases.json").read_text())


@pytest.mark.parametrize("repair", ["auto", "ferber-moura"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(cli, case, repair):
    query, expected = case["query"], case["expect"]
    cli.load("g", case["graph"])
    negative = any(link["cost"] < 0 for link in case["graph"]["links"])
    tracked = cli.run("track", "g", query["from"], "--algorithm", repair, status=None)
    assert tracked.returncode == 0 or negative and ("error" in expected or repair != "auto")
    if case["updates"]:
        cli.update("g", *case["updates"])
    if "error" in expected:
        assert "negative cycle" in cli.refusal("tree", "g", query["from"])
    elif query["kind"] == "tree":
        routes = cli.routes("g", query["from"])
        assert {node: route[0] for node, route in routes.items()} == expected["distances"]
    else:
        walks = ["--walks"] if query["kind"] == "walks" else []
        ends = [query["from"], query["to"]]
        paths = cli.json("paths", "g", *ends, "-k", query["k"], *walks)["paths"]
        assert [path["cost"] for path in paths] == expected["costs"]
        assert len({tuple(path["links"]) for path in paths}) == len(paths)


def frrouting_cases(cli, name):
    """Yields each case, with its graph loaded as "g", and the graph's routers."""
    for case in json.loads(real_network(f"frr-routes/expected-{name}.json").read_text()):
        file = real_network(f"frr-routes/{case['graph']}")
        cli.load("g", file)
        nodes = json.loads(file.read_text())["nodes"]
        yield case, {node["id"] for node in nodes if not node.get("pseudonode")}


def expected_routes(case):
    return {node: (r["distance"], set(r["next_hops"])) for node, r in case["routes"].items()}


def router_routes(routes, routers):
    return {node: (distance, {router for router, _ in hops})
            for node, (distance, hops) in routes.items() if node in routers}


def test_routes_equal_frroutings(cli):
    for case, routers in frrouting_cases(cli, "spf"):
        assert router_routes(cli.routes("g", case["root"]), routers) == expected_routes(case), case


def test_loop_free_alternates_equal_frroutings(cli):
    for case, _ in frrouting_cases(cli, "lfa"):
        backups = cli.json("backups", "g", case["root"], "--link", case["link"])["backups"]
        found = {b["node"]: {a["node"] for a in b["alternates"]}
                 for b in backups if b["alternates"]}
        assert found == {node: set(hops) for node, hops in case["alternates"].items()}, case


def test_routes_after_a_failure_equal_frroutings_foreseen_and_repaired(cli):
    for case, routers in frrouting_cases(cli, "after-failure"):
        root, link, expected = case["root"], case["link"], expected_routes(case)
        backups = cli.json("backups", "g", root, "--link", link, "--unaffected")["backups"]
        foreseen = {b["node"]: (b["repair"]["cost"], {h["node"] for h in b["repair"]["next_hops"]})
                    for b in backups if b["repair"]}
        assert foreseen | {root: (0, set())} == expected, case
        cli.run("track", "g", root)
        cli.run("set", "g", link, "--down")
        assert router_routes(cli.routes("g", root), routers) == expected, case
