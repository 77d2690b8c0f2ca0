"""Every command's results, as JSON and for people."""

import json
import signal
import xml.etree.ElementTree as ElementTree

import pytest
from harness import BACKBONE, by_node, json_lines, real_network

TRIANGLE = {
    "directed": False,
    "nodes": [{"id": "a", "label": "Alpha"}, {"id": "b"}, {"id": "c", "label": "Gamma"},
              {"id": "island"}],
    "links": [
        {"id": "ab", "source": "a", "target": "b", "cost": 0.1, "bandwidth": 2e9},
        {"id": "bc", "source": "b", "target": "c", "cost": 0.2, "bandwidth": 2e9},
        {"id": "ac", "source": "a", "target": "c", "cost": 4, "bandwidth": 1e9, "directed": True},
    ],
}
THROUGH_B = {"cost": 0.3, "nodes": ["a", "b", "c"], "links": ["ab", "bc"]}
DIRECT = {"cost": 4, "nodes": ["a", "c"], "links": ["ac"]}
HOP_B = {"node": "b", "link": "ab"}


@pytest.fixture(autouse=True)
def triangle(cli):
    cli.load("g", TRIANGLE)


def ask(cli, *words, **options):
    answer = cli.json(*words, **options)
    assert answer["revision"] == 1
    assert answer["algorithm"] not in ("", "auto")
    assert answer["compute_seconds"] > 0
    return answer


def test_info_list_and_drop_follow_a_graphs_life(cli):
    info = cli.json("info", "g")
    assert info.items() >= {"name": "g", "revision": 1, "nodes": 4, "links": 3}.items()
    assert info["uid"] in [graph["uid"] for graph in cli.json("list")["graphs"]]
    assert cli.run("info", "g").stdout.splitlines()[1].split()[:4] == ["g", "1", "4", "3"]
    assert cli.json("drop", "g") == {"name": "g", "revision": 1}
    assert "'g'" in cli.refusal("info", "g")
    assert "g" not in [graph["name"] for graph in cli.json("list")["graphs"]]


def test_health_says_serving(cli):
    assert cli.json("health")["status"] == "SERVING"
    assert "SERVING" in cli.run("health", "--wait").stdout


def test_load_ends_with_its_choices_and_replaces_only_when_told(cli):
    uid = cli.json("info", "g")["uid"]
    assert "--replace" in cli.refusal("load", "g", BACKBONE)
    assert cli.json("info", "g")["uid"] == uid
    result = cli.run("load", "g", BACKBONE, "--replace")
    assert result.stderr == ""
    for fact in ["13 nodes", "23 links", "two-way", "cost"]:
        assert fact in result.stdout.splitlines()[-1]
    assert cli.json("info", "g")["uid"] != uid


@pytest.mark.parametrize("text, flags, there, back", [
    ("a b 3\n", [], [3], [3]),
    ("a b 3\n", ["--directed"], [3], []),
    ("a b 3\nb a 5\n", ["--undirected"], [3, 5], [3, 5]),
    ("a b 3\nb a 5\n", ["--pair"], [3], [5]),
    ("a b 3\n", ["--cost", "hops"], [1], [1]),
    ("from,to,cost,toll\na,b,3,8\n", ["--cost", "toll", "--format", "csv"], [8], [8]),
    ("a:b:1,500\n", ["--delimiter", ":", "--decimal", ",", "--encoding", "latin1"], [1.5], [1.5]),
    ("w x y z\n7 9 a b\n", ["--columns", "cost,-,from,to", "--header"], [7], [7]),
])
def test_load_obeys_the_reading_flags(cli, text, flags, there, back):
    cli.run("load", "g", "-", "--replace", *flags, input=text)
    assert cli.costs("paths", "g", "a", "b", "-k", 5) == there
    assert cli.costs("paths", "g", "b", "a", "-k", 5) == back


def test_path_has_the_documented_shape_and_shortest_numbers(cli):
    assert ask(cli, "path", "g", "a", "c")["paths"] == [THROUGH_B]
    assert ask(cli, "path", "g", "Alpha", "Gamma", "--verify")["verified"]
    assert ask(cli, "path", "g", "a", "island")["paths"] == []
    assert ask(cli, "path", "g", "a", "a")["paths"] == [{"cost": 0, "nodes": ["a"], "links": []}]
    text = cli.run("paths", "g", "a", "c", "-k", 2, "--json").stdout
    assert '"cost":0.3,' in text and '"cost":4,' in text


def test_paths_lists_paths_or_walks_up_to_a_cost(cli):
    assert ask(cli, "paths", "g", "a", "c", "-k", 5)["paths"] == [THROUGH_B, DIRECT]
    assert cli.costs("paths", "g", "a", "c", "-k", 5, "--max-cost", 3.9) == [0.3]
    assert cli.costs("paths", "g", "a", "c", "-k", 4, "--walks") == [0.3, 0.5, 0.7, 0.7]
    bare = ask(cli, "paths", "g", "a", "c", "-k", 1, "--costs-only")["paths"]
    assert bare == [{"cost": 0.3, "nodes": [], "links": []}]


def test_tree_lists_the_reachable_nodes_with_the_root(cli):
    routes = sorted(ask(cli, "tree", "g", "a")["routes"], key=lambda route: route["node"])
    assert routes == [
        {"node": "a", "distance": 0, "parent": None, "link": None, "next_hops": []},
        {"node": "b", "distance": 0.1, "parent": "a", "link": "ab", "next_hops": [HOP_B]},
        {"node": "c", "distance": 0.3, "parent": "b", "link": "bc", "next_hops": [HOP_B]},
    ]
    assert cli.routes("g", "a", "--reverse")["c"] == (0.3, {("b", "bc")})
    assert cli.routes("g", "a", "--no-next-hops", "--verify")["c"] == (0.3, set())


def test_matrix_gives_rows_in_the_order_asked(cli):
    words = ["matrix", "--from", "island", "--from", "a", "g", "--to", "c", "--to", "a"]
    assert ask(cli, *words)["rows"] == [
        {"source": "island", "cells": []},
        {"source": "a", "cells": [{"target": "c", "distance": 0.3, "next_hop": HOP_B},
                                  {"target": "a", "distance": 0, "next_hop": None}]},
    ]


def test_disjoint_says_what_is_shared_when_it_must_overlap(cli):
    assert ask(cli, "disjoint", "g", "a", "c")["paths"] == [THROUGH_B, DIRECT]
    assert ask(cli, "disjoint", "g", "c", "a")["paths"] == []
    answer = ask(cli, "disjoint", "g", "a", "c", "-k", 3, "--by", "node", "--least-overlap")
    assert (answer["paths"], answer["disjoint_count"]) == ([THROUGH_B, DIRECT], 2)
    cli.run("load", "spur", "-", "--replace", input="a b 1\nb c 1\nb c 2\n")
    answer = ask(cli, "disjoint", "spur", "a", "c", "--by", "node", "--least-overlap")
    assert [path["links"] for path in answer["paths"]] == [["l0", "l1"], ["l0", "l2"]]
    assert (answer["shared_links"], answer["shared_nodes"]) == (["l0"], ["b"])


def test_detours_has_the_best_path_and_one_for_each_of_its_links(cli):
    answer = ask(cli, "detours", "g", "a", "c")
    assert answer["best"] == THROUGH_B
    assert answer["detours"] == [{"link": "ab", "path": DIRECT}, {"link": "bc", "path": DIRECT}]
    assert ask(cli, "detours", "g", "b", "a")["detours"] == [{"link": "ab", "path": None}]


def test_split_gives_shares_or_what_is_available(cli):
    answer = ask(cli, "split", "g", "a", "c", "--bandwidth", "2.5G")
    assert answer["paths"] == [THROUGH_B | {"bandwidth": 2e9}, DIRECT | {"bandwidth": 5e8}]
    answer = ask(cli, "split", "g", "a", "c", "--bandwidth", "4e9")
    assert (answer["paths"], answer["satisfied"], answer["available"]) == ([], False, 3e9)


def test_backups_names_alternates_and_the_repair(cli):
    cli.run("set", "g", "ac", "--cost", 0.35)
    backups = {b["node"]: b for b in cli.json("backups", "g", "a", "--link", "ab")["backups"]}
    assert backups["c"]["link"] == "ab"
    assert backups["c"]["alternates"] == [
        {"node": "c", "link": "ac", "cost": 0.35, "node_protecting": True, "downstream": True}]
    assert backups["b"]["repair"]["links"] == ["ac", "bc"]
    assert backups["b"]["repair"]["first_hop"] == {"node": "c", "link": "ac"}
    spared = cli.json("backups", "g", "a", "--link", "ac", "--unaffected")["backups"]
    assert [backup["affected"] for backup in spared] == [False, False]


def test_what_if_takes_the_whole_file_as_one_batch_and_changes_nothing(cli):
    text = json_lines({"node": "b", "up": False}, [{"link": "ac", "cost": 7}])
    changes = {c["node"]: c for c in ask(cli, "what-if", "g", "a", "-", input=text)["changes"]}
    assert changes.keys() == {"b", "c"}
    assert changes["b"]["after"] is None
    assert by_node([changes["c"]["after"]]) == {"c": (7, {("c", "ac")})}
    assert "line 3" in cli.refusal("what-if", "g", "a", "-", input=text + "{\n")
    assert cli.json("info", "g")["revision"] == 1


@pytest.mark.parametrize("words, row", [
    (["path", "g", "a", "c"], "1 0.3 a > b > c ab bc"),
    (["path", "g", "a", "c", "--labels"], "1 0.3 Alpha > b > Gamma ab bc"),
    (["path", "g", "a", "island"], "no path"),
    (["paths", "g", "a", "c", "-k", 2], "2 4 a > c ac"),
    (["tree", "g", "a"], "c 0.3 b bc b (ab)"),
    (["matrix", "g"], "c a 0.3 b (bc)"),
    (["disjoint", "g", "c", "a"], "only 1 of 2 can be fully disjoint; try --least-overlap"),
    (["detours", "g", "a", "c"], "bc 4 a > c ac"),
    (["split", "g", "a", "c", "--bandwidth", "2500M"], "500M 4 a > c ac"),
    (["backups", "g", "b"], "ab a 0.1 cut off none"),
    (["what-if", "g", "a", "-"], "c 0.3 4 b (ab) c (ac)"),
    (["track", "g", "a"], "added 1 tree; 1 now tracked"),
])
def test_answers_read_as_tables(cli, words, row):
    text = cli.run(*words, input='{"link":"bc","up":false}\n').stdout
    assert row in [" ".join(line.split()) for line in text.splitlines()]


def test_set_names_a_link_by_id_or_by_its_ends(cli):
    assert cli.json("set", "g", "ac", "--cost", "-2.5").keys() == {"revision", "compute_seconds"}
    assert cli.costs("path", "g", "a", "c", "--exclude-node", "b") == [-2.5]
    assert cli.json("set", "g", "a", "c", "--down")["revision"] == 3
    cli.run("set", "g", "ac", "--cost", "-.25")
    assert cli.costs("path", "g", "a", "c") == [0.3]
    cli.run("set", "g", "ac", "--up", "--expect-revision", 4)
    assert cli.costs("path", "g", "a", "c") == [-0.25]
    cli.run("set", "g", "b", "a", "--cost", 2, "--reverse-cost", 3, "--delay", 1.5,
            "--bandwidth", "1.1k")
    link = json.loads(cli.run("export", "g").stdout)["links"][0]
    assert link.items() >= {"cost": 3, "reverse_cost": 2, "delay": 1.5, "bandwidth": 1100}.items()


def test_rounding_a_cost_is_noted(cli):
    assert "round" in cli.run("set", "g", "ab", "--cost", 0.12345678).stderr
    assert cli.costs("path", "g", "a", "b") == [0.123457]


def test_update_takes_every_kind_of_change(cli):
    results = cli.update(
        "g", {"link": "ac", "cost": 5}, {"source": "a", "target": "b", "up": False},
        [{"put_node": {"id": "d"}}, {"put_link": {"source": "c", "target": "d", "cost": 2}}],
        {"remove_link": "bc"}, {"remove_node": "island"}, {"node": "a", "drained": True})
    assert [result["revision"] for result in results] == [2, 3, 4, 5, 6, 7]
    assert all(result["compute_seconds"] > 0 for result in results)
    links = ["ac", *results[2]["generated_link_ids"]]
    assert cli.json("path", "g", "a", "d")["paths"] == [
        {"cost": 7, "nodes": ["a", "c", "d"], "links": links}]


def test_update_answers_each_line_of_a_pipe_before_the_next_is_sent(cli):
    update = cli.start("update", "g", "-", "--json")
    update.send('{"link":"ab","cost":2}\n')
    assert update.next_json()["revision"] == 2
    update.send("{oops\n")
    assert "line 2" in update.next_json()["error"]
    update.send('{"link":"ab","cost":3}\n')
    assert update.next_json()["revision"] == 3
    update.popen.stdin.close()
    assert update.wait() == 1


@pytest.mark.parametrize("piped", [True, False])
def test_update_keeps_the_order_of_good_malformed_and_refused_lines(cli, tmp_path, piped):
    kinds = ['{"link":"ab","cost":2}\n', "{oops\n", '{"link":"zz","cost":2}\n'] * 500
    kinds[300] = json.dumps([{"link": "ab", "cost": 2}] * 6000) + "\n"
    # Together these overflow gRPC's buffer for writes that may wait.
    kinds[602:1200:3] = [json.dumps({"link": "z" * 5000, "cost": 2}) + "\n"] * 200
    file = tmp_path / "changes.jsonl"
    file.write_text("".join(kinds))
    result = cli.run("update", "g", "-" if piped else file, "--json", input=file.read_text(),
                     status=1)
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert [line.get("revision") for line in lines[0::3]] == list(range(2, 502))
    assert [line["line"] for line in lines[1::3]] == list(range(2, 1501, 3))
    assert {line["code"] for line in lines[2::3]} == {"NOT_FOUND"}
    assert "1000 of 1500" in result.stderr


def test_update_reads_csv(cli):
    result = cli.run("update", "g", "-", input="link;cost\nab;1,5\nbc;2\n")
    assert [line.split()[1] for line in result.stdout.splitlines()] == ["2", "3"]
    assert cli.costs("path", "g", "a", "c") == [3.5]


def test_track_and_untrack_count_trees(cli):
    assert cli.json("track", "g", "a")["added"] == 1
    assert cli.json("track", "g", "a", "--algorithm", "ferber-moura")["added"] == 0
    filtered = ["--reverse", "--metric", "hops", "--exclude-link", "ab"]
    assert cli.json("track", "g", "--all", *filtered)["tracked_trees"] == 5
    trees = cli.json("info", "g", "--trees")["trees"]
    assert sorted((t["root"], t["flags"]) for t in trees if t["reverse"]) == [
        (root, "--metric hops --exclude-link ab") for root in ["a", "b", "c", "island"]]
    assert [t["algorithm"] for t in trees if not t["reverse"]] == ["ferber-moura"]
    assert cli.json("untrack", "g", "--all", *filtered)["removed"] == 4
    assert cli.json("untrack", "g", "a")["tracked_trees"] == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_watch_prints_a_line_an_event_until_a_signal(cli, stop):
    watch = cli.start("watch", "g", "a", "--json")
    state = watch.next_json()
    assert (state["event"], by_node(state["routes"])) == ("state", cli.routes("g", "a"))
    cli.update("g", {"node": "b", "up": False})
    update = watch.next_json()
    assert (update["event"], update["revision"], update["removed"]) == ("update", 2, ["b"])
    assert by_node(update["routes"]) == {"c": (4, {("c", "ac")})}
    watch.popen.send_signal(stop)
    assert watch.wait() == 0
    assert list(watch.out) == list(watch.err) == []


def test_watch_reports_a_negative_cycle_and_recovers(cli):
    watch = cli.watch("g", "a")
    cli.run("set", "g", "ac", "--cost", -1)
    fault = watch.next_change()
    assert (fault["event"], fault["code"]) == ("fault", "FAILED_PRECONDITION")
    cli.run("set", "g", "ac", "--cost", 0.25)
    assert watch.next_change()["event"] == "update"
    assert watch.routes == cli.routes("g", "a")


def test_watch_ends_with_a_reason_or_reconnects_when_its_graph_is_replaced(cli):
    plain, lasting = cli.watch("g", "a"), cli.watch("g", "a", "--reconnect")
    cli.run("load", "g", "-", "--replace", input="a z 9\n")
    assert plain.process.wait() == 1
    assert "replaced" in "".join(plain.process.err)
    assert [lasting.next_change()["event"] for _ in range(2)] == ["interrupted", "state"]
    assert lasting.routes.keys() == {"a", "z"}
    cli.run("drop", "g")
    assert lasting.process.wait() == 1
    assert "'g'" in "".join(lasting.process.err)


def test_export_to_json_then_load_is_the_identity(net):
    net.update("net", [{"node": "paris", "drained": True, "transit_cost": 0.5},
                       {"link": "lon-ams", "up": False, "reverse_cost": 1.25}])
    exported = net.run("export", "net").stdout
    net.run("load", "copy", "-", "--replace", input=exported)
    assert net.run("export", "copy").stdout == exported
    assert net.routes("copy", "london") == net.routes("net", "london")
    assert net.json("load", "net", "-", "--sync", input=exported)["changes"] == 0


@pytest.mark.parametrize("name", ["net.graphml", "net.csv", "net.gr"])
def test_export_in_other_formats_keeps_the_distances(net, tmp_path, name):
    def distances(graph):
        return sorted(c["distance"] for r in net.json("matrix", graph)["rows"] for c in r["cells"])

    assert net.json("export", "net", "-o", tmp_path / name)["links"] == 23
    assert not (tmp_path / name).read_text().startswith("{")
    net.load("copy", tmp_path / name)
    assert distances("copy") == distances("net")


# OSPF's third and fourth dumps differ only in segment routing, which is no part of a graph.
@pytest.mark.parametrize("lab, steps", [("isis", [1, 2, 1]), ("ospf", [1, 2, 3, 1, 4])])
def test_sync_follows_frrouting_dumps_while_a_watcher_carries_on(cli, lab, steps):
    dumps = [real_network(f"frr-ted/{lab}_step{step}.json") for step in steps]
    first = cli.json("load", lab, dumps[0], "--sync")
    assert first["created"]
    root = json.loads(cli.run("export", lab).stdout)["nodes"][0]["id"]
    watch = cli.watch(lab, root)
    for revision, dump in enumerate(dumps[1:], 2):
        synced = cli.json("load", lab, dump, "--sync")
        assert (synced["uid"], synced["revision"]) == (first["uid"], revision)
        assert cli.json("load", lab, dump, "--sync")["changes"] == 0
        fresh = cli.load("fresh", dump)
        assert cli.json("info", lab)["links"] == fresh["links"]
        assert watch.reach(revision).routes == cli.routes("fresh", root)
    assert [event["event"] for event in watch.events].count("state") == 1


def test_draw_highlights_paths_or_a_tree(net, tmp_path):
    pictures = set()
    for words in [[], ["Madrid", "Warsaw"], ["madrid", "warsaw", "-k", 3], ["--tree", "Zürich"]]:
        net.run("draw", "net", *words, "-o", tmp_path / "net.svg", "--title", "Europe")
        svg = ElementTree.parse(tmp_path / "net.svg").getroot()
        assert svg.tag.endswith("svg") and "Europe" in "".join(svg.itertext())
        pictures.add(ElementTree.tostring(svg))
    assert len(pictures) == 4
    assert "<svg" in net.run("draw", "g", "-o", "-", "--layout", "graphviz").stdout


def test_draw_labels_paths_in_the_metric_asked_for(net):
    words = ["draw", "net", "london", "paris", "-o", "-"]
    assert "Path 1: cost 10, 1 hop<" in net.run(*words).stdout
    delay = net.json("path", "net", "london", "paris", "--metric", "delay")["paths"][0]["cost"]
    assert f"Path 1: {delay:g} ms, 1 hop<" in net.run(*words, "--metric", "delay").stdout


def test_a_name_cannot_reorder_the_text_of_a_table(cli):
    cli.run("load", "bidi", "-", input="a\u202eb,c\u2066d,1\n")
    shown = cli.run("matrix", "bidi").stdout
    assert r"a\xe2\x80\xaeb" in shown and r"c\xe2\x81\xa6d" in shown


def test_generate_needs_no_server_and_is_seeded(offline, cli):
    words = ["generate", "grid", "--nodes", 100, "--min-cost", 3, "--max-cost", 9, "--seed"]
    text = offline.run(*words, 1).stdout
    assert text == offline.run(*words, 1).stdout != offline.run(*words, 2).stdout
    assert {link["cost"] for link in json.loads(text)["links"]} == set(range(3, 10))
    assert cli.load("grid", json.loads(text))["nodes"] == 100
