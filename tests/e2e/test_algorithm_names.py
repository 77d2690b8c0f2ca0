"""The names of the algorithms: the help, the server and the replies must agree on them."""

import re

import pytest

ENDS = ["g", "a", "c"]


def triangle(*costs, directed=False):
    ends = [("a", "b"), ("b", "c"), ("c", "a")]
    return {"directed": directed, "nodes": [{"id": node} for node in "abc"],
            "links": [{"source": source, "target": target, "cost": cost, "bandwidth": 10}
                      for (source, target), cost in zip(ends, costs)]}


def names_in_help(cli, command):
    text = cli.run(command, "--help").stdout
    listed = re.search(r"--algorithm NAME\s+((?:[\w-]+,\s+)*[\w-]+)", text)
    return set(re.split(r",\s+", listed[1]))


def names_of_server(cli, *words):
    """Those that the server offers in place of an unknown one."""
    refusal = cli.refusal(*words, "--algorithm", "unheard-of", input='{"changes": []}')
    offered = re.search(r"(?:there are|choose from|use) '?((?:[\w-]+, )*[\w-]+)", refusal)
    return {"auto", *offered[1].split(", ")}


@pytest.mark.parametrize("command, variants, besides", [
    ("tree", [["g", "a"]], []),
    ("what-if", [["g", "a", "-"]], []),
    ("path", [ENDS], ["label-setting"]),
    ("paths", [[*ENDS, "-k", 2], [*ENDS, "-k", 2, "--walks"]], ["label-setting"]),
    ("matrix", [["g"]], []),
    ("track", [["g", "a"]], []),
    ("watch", [["g", "a"], [*ENDS, "-k", 2]], ["label-setting"]),
    ("disjoint", [ENDS, [*ENDS, "--by", "srlg"]], []),
    ("detours", [ENDS], []),
    ("split", [[*ENDS, "--bandwidth", 1]], []),
    ("backups", [["g", "a"]], []),
])
def test_help_lists_the_algorithms_of_the_server(cli, command, variants, besides):
    cli.load("g", triangle(1, 2, 4))
    offered = set(besides).union(*(names_of_server(cli, command, *words) for words in variants))
    assert names_in_help(cli, command) == offered


@pytest.mark.parametrize("costs, name", [((2, 2, 2), "breadth-first"), ((1, 2, 4), "ford-deque")])
def test_tree_names_the_search_that_ran(cli, costs, name):
    cli.load("g", triangle(*costs))
    assert cli.json("tree", "g", "a")["algorithm"] == name
    assert cli.json("tree", "g", "a", "--algorithm", "band-search")["algorithm"] == "band-search"


@pytest.mark.parametrize("costs", [(2, 2, 2), (1, 2, 4), (-1, 2, 4)])
@pytest.mark.parametrize("words", [
    ["tree", "g", "a"], ["path", *ENDS], ["path", *ENDS, "--max-hops", 1],
    ["paths", *ENDS, "-k", 1], ["paths", *ENDS, "-k", 2], ["matrix", "g"],
], ids=lambda words: " ".join(map(str, words)))
def test_the_name_in_a_reply_can_be_asked_for(cli, costs, words):
    cli.load("g", triangle(*costs, directed=True))
    chosen = cli.json(*words)
    asked = cli.json(*words, "--algorithm", chosen["algorithm"])
    assert asked | {"compute_seconds": 0} == chosen | {"compute_seconds": 0}
