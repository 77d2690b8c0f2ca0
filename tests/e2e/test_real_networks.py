"""An ISP's map under a stream of changes, road networks, and every algorithm on them."""

import itertools
import json
import signal
from random import Random

import networkx as nx
import pytest
import reference
from harness import Api, connect, real_network

AS1239 = "rocketfuel/1239/weights.intra"
ROME = "dimacs/rome99.gr"

SEARCHES = """auto binary-heap d-heap fibonacci-heap bucket-heap radix-heap dinitz-thorup thorup
              ford-fifo ford-lifo ford-deque ford-scaling mixed""".split()
RANKINGS = ["auto", "lazy-deviation", "guarded-mps", "yen", "hms", "kim", "mps"]
WALKS = ["auto", "dreyfus", "martins-santos", "eppstein"]
TWO_WAY_ONLY = ["thorup", "kim"]


def exported(cli, name):
    return json.loads(cli.run("export", name).stdout)


def test_watchers_of_as1239_stay_right_through_10000_changes(cli, stubs, server):
    assert cli.load("isp", real_network(AS1239))["nodes"] == 315
    assert cli.json("track", "isp", "--all")["tracked_trees"] == 315
    graph = exported(cli, "isp")
    root = graph["links"][0]["source"]
    keen, frozen = cli.watch("isp", root), cli.watch("isp", root)
    frozen.process.popen.send_signal(signal.SIGSTOP)

    random = Random(1239)
    changes = []
    for link in random.choices(graph["links"], k=10_000):
        values = random.choice([{"cost": random.randint(2, 32) / 2}, {"up": random.random() < 0.8}])
        link.update(values)
        changes.append({"link": link["id"], **values})
    batches = changes[:5000] + [changes[i:i + 20] for i in range(5000, 10_000, 20)]

    # With so small a window, the server soon has to hold this one's events back.
    window = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]
    with connect(server.address, *window) as channel:
        stalled = Api(channel).WatchTree(graph="isp", root=root, heartbeat_seconds=0.05,
                                         timeout=None)
        first = next(stalled)

        # All of this ends while two watchers read nothing.
        revisions = [result["revision"] for result in cli.update("isp", *batches)]
        assert revisions == list(range(2, len(batches) + 2))
        expected = reference.routes(reference.to_networkx(graph), root)
        assert keen.reach(revisions[-1]).routes == expected
        assert cli.routes("isp", root, "--algorithm", "binary-heap") == expected

        copy = {}
        for event in itertools.chain([first], stalled):
            for node in event.removed:
                del copy[node]
            for route in event.routes:
                copy[route.node] = route.distance, {(h.node, h.link) for h in route.next_hops}
            if event.header.revision == revisions[-1] and not event.more:
                break
        assert copy == expected
    frozen.process.popen.send_signal(signal.SIGCONT)
    assert frozen.reach(revisions[-1]).routes == expected
    for node in random.sample(graph["nodes"], 10):
        fresh = cli.routes("isp", node["id"], "--algorithm", "binary-heap")
        assert cli.routes("isp", node["id"]) == fresh


def test_new_york_comes_back_within_default_message_limits(cli, api):
    loaded = cli.load("ny", real_network("dimacs/USA-road-d.NY.gr.gz"))
    info = cli.json("info", "ny")
    assert (loaded["nodes"], loaded["links"]) == (info["nodes"], info["links"]) == (264346, 733846)

    tree = cli.json("tree", "ny", 1, "--verify")
    routes = {route["node"]: route for route in tree["routes"]}
    assert tree["verified"] and len(routes) == len(tree["routes"]) == 264346

    paths = cli.json("paths", "ny", 1, 200000, "-k", 1000)["paths"]
    costs = [path["cost"] for path in paths]
    assert costs == sorted(costs) and costs[0] == routes["200000"]["distance"]
    assert len({tuple(path["links"]) for path in paths}) == 1000
    assert all(len(set(path["nodes"])) == len(path["nodes"]) for path in paths)

    for parts in [api.ShortestPathTree(graph="ny", root="1"), api.DownloadGraph(graph="ny"),
                  api.KShortestPaths(graph="ny", source="1", target="200000", k=1000)]:
        assert max(part.ByteSize() for part in parts) <= 1 << 20

    # One row of this matrix, and the state of this watch, take many messages.
    [row] = cli.json("matrix", "ny", "--from", 1)["rows"]
    distances = {node: route["distance"] for node, route in routes.items()}
    assert {cell["target"]: cell["distance"] for cell in row["cells"]} == distances
    assert {node: route[0] for node, route in cli.watch("ny", 1).routes.items()} == distances
    cli.run("drop", "ny")


def test_sync_sends_a_batch_beyond_the_default_message_limit(cli):
    def chain(cost):
        return "".join(f"{i:040} {i + 1:040} {cost}\n" for i in range(60_000))

    cli.run("load", "chain", "-", input="a b 1\n")
    assert cli.json("load", "chain", "-", "--sync", input=chain(2))["revision"] == 2
    assert cli.routes("chain", f"{0:040}")[f"{60_000:040}"][0] == 120_000


@pytest.mark.parametrize("two_way", [False, True], ids=["as-it-is", "two-way"])
@pytest.mark.parametrize("file", [AS1239, ROME])
def test_all_applicable_algorithms_agree(cli, file, two_way):
    cli.load("g", real_network(file), *["--undirected"] * two_way)
    graph = exported(cli, "g")
    source, target = graph["nodes"][0]["id"], graph["nodes"][300]["id"]
    distances = nx.single_source_dijkstra_path_length(reference.to_networkx(graph), source)

    def agreed(algorithms, extract, *words):
        answers = []
        for algorithm in algorithms:
            if algorithm in TWO_WAY_ONLY and not two_way:
                assert "one-way" in cli.refusal(*words, "--algorithm", algorithm)
                continue
            answer = cli.json(*words, "--algorithm", algorithm)
            assert algorithm in ("auto", answer["algorithm"])
            answers.append(extract(answer))
            assert answers[-1] == answers[0], algorithm
        return answers[0]

    def costs(answer):
        return [path["cost"] for path in answer["paths"]]

    def routes(answer):
        return {route["node"]: route["distance"] for route in answer["routes"]}

    def cells(answer):
        return {cell["target"]: cell["distance"] for cell in answer["rows"][0]["cells"]}

    # On the roads, a stack makes Ford's algorithm take exponential time.
    searches = [name for name in SEARCHES if (name, file) != ("ford-lifo", ROME)]
    ends = ["g", source, target]
    assert agreed(searches, routes, "tree", "g", source, "--verify") == distances
    assert agreed(searches, costs, "path", *ends) == [distances[target]]
    paths = agreed(RANKINGS, costs, "paths", *ends, "-k", 50)
    walks = agreed(WALKS, costs, "paths", *ends, "-k", 50, "--walks")
    assert paths[0] == walks[0] == distances[target]
    assert len(paths) == 50 and all(w <= p for w, p in zip(walks, paths, strict=True))
    if file == AS1239:
        matrices = ["auto", "floyd", "parallel-trees"]
        assert agreed(matrices, cells, "matrix", "g", "--from", source) == distances

    random = Random(1)
    batch = [{"link": link["id"], "cost": link["cost"] * random.choice([0.5, 4])}
             for link in random.sample(graph["links"], 200)]
    cli.run("track", "g", source, "--algorithm", "ferber-moura")
    cli.run("track", "g", target)
    cli.update("g", batch[:100], *batch[100:])
    for root in [source, target]:
        assert cli.routes("g", root) == cli.routes("g", root, "--algorithm", "binary-heap")
