"""Where features meet: transit costs, labels, units and named algorithms, in watches and plans."""

import itertools

import pytest
from harness import json_lines


def load(cli, *links, nodes=()):
    """Each link is (id, source, target, cost), and then maybe a dict of further fields."""
    named = {end: {"id": end} for link in links for end in link[1:3]}
    cli.load("g", {
        "directed": False, "nodes": list((named | {node["id"]: node for node in nodes}).values()),
        "links": [{"id": id, "source": source, "target": target, "cost": cost, **dict(*more)}
                  for id, source, target, cost, *more in links],
    })


def listed(paths):
    return [(path["cost"], path["links"]) for path in paths]


@pytest.mark.parametrize("role, words", [
    ("source", ["b", "a"]), ("target", ["a", "b"]), ("waypoint", ["a", "d", "--via", "b"])])
def test_path_watch_ends_with_its_node_although_another_has_that_label(cli, role, words):
    load(cli, ("ab", "a", "b", 1), ("ac", "a", "c", 5), ("ad", "a", "d", 1),
         nodes=[{"id": "c", "label": "b"}])
    watch = cli.watch("g", *words).process
    cli.update("g", {"remove_node": "b"})
    assert watch.wait() == 1
    assert f"the {role} 'b' was removed" in "".join(watch.err)


@pytest.mark.parametrize("kept, other", [("one", "two"), ("two", "one")])
def test_watched_path_stays_while_another_only_ties_with_it(cli, kept, other):
    load(cli, ("one", "a", "b", 2), ("two", "a", "b", 2), ("bc", "b", "c", 1), ("xy", "x", "y", 1))
    cli.update("g", {"link": kept, "cost": 1})
    watch = cli.watch("g", "a", "c")
    for change, cost in [({"link": other, "cost": 1}, 2),
                         ({"link": "xy", "cost": 0.5}, 2),  # The graph's units change.
                         ({"node": "a", "transit_cost": 3}, 2),
                         ({"link": "bc", "cost": 5}, 6)]:
        [result] = cli.update("g", change)
        assert listed(watch.reach(result["revision"]).paths) == [(cost, [kept, "bc"])]
    assert len(watch.events) == 2


def test_watched_path_goes_when_it_ties_but_breaks_a_bound(cli):
    load(cli, ("one", "a", "b", 1, {"delay": 1}), ("two", "a", "b", 1, {"delay": 9}))
    watch = cli.watch("g", "a", "b", "--max-delay", 5)
    cli.update("g", [{"link": "one", "delay": 9}, {"link": "two", "delay": 1}])
    assert listed(watch.reach(2).paths) == [(1, ["two"])]


def test_tree_watch_does_not_swap_the_algorithm_that_it_names(cli):
    load(cli, ("ab", "a", "b", 1))
    cli.run("track", "g", "a")
    named = ["g", "a", "--algorithm", "ferber-moura"]
    assert "kept by 'subtree-shift' already" in cli.refusal("watch", *named)
    cli.run("track", *named)
    assert cli.watch(*named).routes["b"][0] == cli.watch("g", "a").routes["b"][0] == 1


def test_what_if_refuses_an_algorithm_that_does_not_apply_after_the_batch(cli):
    load(cli, ("ab", "a", "b", 2, {"directed": True}))
    words = ["what-if", "g", "a", "-", "--algorithm"]
    batch = json_lines({"link": "ab", "cost": -1})
    assert "after the batch: 'binary-heap' cannot" in cli.refusal(*words, "binary-heap",
                                                                  input=batch)
    [change] = cli.json(*words, "ford-fifo", input=batch)["changes"]
    assert change["after"]["distance"] == -1


@pytest.mark.parametrize("cost, tolled, downstream", [(1, "n", True), (3, "s", False)])
def test_downstream_leaves_out_a_routers_own_transit_cost(cli, cost, tolled, downstream):
    load(cli, ("sd", "s", "d", 2), ("sn", "s", "n", 5), ("nd", "n", "d", cost),
         nodes=[{"id": tolled, "transit_cost": 10}])
    backups = cli.json("backups", "g", "s", "--link", "sd")["backups"]
    [[alternate]] = [backup["alternates"] for backup in backups if backup["node"] == "d"]
    assert (alternate["node"], alternate["downstream"]) == ("n", downstream)


@pytest.mark.parametrize("by, nodes, srlgs",
                         [("link", [], []), ("node", ["b"], []), ("srlg", [], ["duct"])])
def test_path_that_least_overlap_takes_twice_shares_all_that_it_has(cli, by, nodes, srlgs):
    load(cli, ("ab", "a", "b", 1, {"srlgs": ["duct"]}), ("bc", "b", "c", 1, {"srlgs": ["duct"]}))
    answer = cli.json("disjoint", "g", "a", "c", "--by", by, "--least-overlap")
    assert listed(answer["paths"]) == [(2, ["ab", "bc"])]
    assert answer["shared_links"] == ["ab", "bc"]
    assert (answer["shared_nodes"], answer["shared_srlgs"]) == (nodes, srlgs)


def test_detours_cross_a_negative_two_way_link_once(cli):
    load(cli, ("ab", "a", "b", 4), ("ac", "a", "c", 5), ("bc", "b", "c", -3), ("cd", "c", "d", 1),
         ("bd", "b", "d", 4))
    answer = cli.json("detours", "g", "a", "d")
    assert listed([answer["best"]]) == [(2, ["ab", "bc", "cd"])]
    assert [(d["link"], d["path"]["cost"]) for d in answer["detours"]] == [
        ("ab", 6), ("bc", 6), ("cd", 6)]
    assert answer["detours"][2]["path"]["links"] == ["ac", "bc", "bd"]
    cli.run("set", "g", "bc", "--cost", -10)
    assert "negative cycle" in cli.refusal("detours", "g", "a", "d")


def test_command_takes_a_path_beyond_the_default_message_limit(cli):
    names = [f"{i:01000}" for i in range(5000)]
    cli.run("load", "g", "-", "--replace",
            input="".join(f"n{a} n{b} 1\n" for a, b in itertools.pairwise(names)))
    assert cli.costs("path", "g", "n" + names[0], "n" + names[-1]) == [4999]


@pytest.mark.parametrize("there, back", [(1, -4), (-4, 1)])
@pytest.mark.parametrize("algorithm", ["eppstein", "dreyfus", "martins-santos"])
def test_negative_round_trip_comes_before_the_empty_walk(cli, algorithm, there, back):
    one_way = {"directed": True}
    load(cli, ("ab", "a", "b", there, one_way), ("ba", "b", "a", back, one_way),
         nodes=[{"id": "a", "transit_cost": 5}])
    words = ["paths", "g", "a", "a", "--walks", "--algorithm", algorithm]
    for k in range(1, 6):
        assert cli.costs(*words, "-k", k) == [-3, -1, 0, 1, 3][:k]
    assert cli.costs(*words, "-k", 2, "--max-cost", -1, "--costs-only") == [-3, -1]
    assert cli.costs(*words, "-k", 9, "--max-cost", 0) == [-3, -1, 0]


@pytest.mark.parametrize("flags", [[], ["--exclude-any", "spare"]])
def test_bounds_hold_with_negative_costs_as_links_that_are_down_come_and_go(cli, flags):
    load(cli, ("bc", "b", "c", 1), ("ac", "a", "c", -1, {"directed": True}))
    cli.run("track", "g", "a", *flags)
    words = ["path", "g", "a", "c", "--max-hops", 1, *flags]
    spare = {"id": "ab", "source": "a", "target": "b", "up": False}
    for change in [{"put_link": spare}, {"link": "ac", "cost": -1}, {"remove_link": "ab"}]:
        assert cli.costs(*words) == [-1]
        cli.update("g", change)
    assert cli.costs(*words) == [-1]


def test_update_says_so_when_its_input_has_no_changes(cli):
    cli.run("load", "g", "-", "--replace", input="a b 1\n")
    result = cli.run("update", "g", "-", input="\n")
    assert result.stdout == "" and "the input has no changes" in result.stderr


def test_disjoint_paths_to_the_source_itself_suggest_no_remedy(cli):
    cli.run("load", "g", "-", "--replace", input="a b 1\n")
    assert [path["links"] for path in cli.json("disjoint", "g", "a", "a")["paths"]] == [[]]
    assert "--least-overlap" not in cli.run("disjoint", "g", "a", "a").stdout
