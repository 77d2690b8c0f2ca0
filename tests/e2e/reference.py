"""Seeded small graphs, and what networkx makes of them."""

import networkx as nx

TAGS = ["red", "green", "blue"]
SRLGS = ["duct1", "duct2", "duct3", "duct4"]


def random_graph(random, nodes=7, links=16):
    """Node-link JSON with ties, parallel links, and one-way and two-way links mixed."""
    names = [f"n{i}" for i in range(nodes)]
    graph = {"directed": False, "nodes": [{"id": name} for name in names], "links": []}
    for i in range(links):
        source, target = random.sample(names, 2)
        graph["links"].append({
            "id": f"l{i}", "source": source, "target": target, "directed": random.random() < 0.25,
            "cost": random.randint(1, 5), "delay": random.randint(1, 8) / 2,
            "bandwidth": random.choice([10, 40, 100]), "tags": random.sample(TAGS, 2),
            "srlgs": random.sample(SRLGS, random.randint(0, 1)),
        })
    return graph


def random_batch(random, graph, size):
    """Changes that are also made to `graph`."""
    batch = []
    for link in random.sample(graph["links"], size):
        values = random.choice([{"cost": random.randint(1, 9)}, {"up": not link.get("up", True)},
                                {"delay": random.randint(1, 8) / 2}])
        link.update(values)
        batch.append({"link": link["id"], **values})
    return batch


# Flags, and which links they leave.
FILTERS = [
    ([], lambda link: True),
    (["--exclude-node", "n3"], lambda link: "n3" not in (link["source"], link["target"])),
    (["--exclude-link", "l0", "--exclude-link", "l5"], lambda link: link["id"] not in ("l0", "l5")),
    (["--exclude-srlg", "duct1"], lambda link: "duct1" not in link["srlgs"]),
    (["--include-any", "red", "--include-any", "no"], lambda link: "red" in link["tags"]),
    (["--include-all", "red", "--include-all", "blue"], lambda link: "green" not in link["tags"]),
    (["--exclude-any", "blue"], lambda link: "blue" not in link["tags"]),
    (["--min-bandwidth", "40"], lambda link: link["bandwidth"] >= 40),
]


def to_networkx(graph, metric="cost", keep=lambda link: True):
    """One arc, keyed by its link's id, for each direction in which a link can be used."""
    arcs = nx.MultiDiGraph()
    arcs.add_nodes_from(node["id"] for node in graph["nodes"])
    for link in graph["links"]:
        if link.get("up", True) and keep(link):
            values = {"weight": 1 if metric == "hops" else link[metric], "link": link}
            arcs.add_edge(link["source"], link["target"], link["id"], **values)
            if not link.get("directed", graph["directed"]):
                arcs.add_edge(link["target"], link["source"], link["id"], **values)
    return arcs


def routes(arcs, root, reverse=False):
    """{node: (distance, next hops)}, as harness.by_node gives it. Weights must be positive."""
    distances = dict(nx.all_pairs_dijkstra_path_length(arcs))
    result = {}
    for node in arcs:
        source, target = (node, root) if reverse else (root, node)
        if (distance := distances[source].get(target)) is not None:
            result[node] = distance, {
                (head, key) for _, head, key, weight in arcs.edges(source, "weight", keys=True)
                if distances[head].get(target) == distance - weight
            }
    return result


def simple_paths(arcs, source, target):
    """Every simple path, cheapest first, in the command's JSON form and with its SRLGs."""
    paths = []
    for edges in nx.all_simple_edge_paths(arcs, source, target):
        links = [arcs.edges[edge]["link"] for edge in edges]
        paths.append({
            "cost": sum(arcs.edges[edge]["weight"] for edge in edges),
            "nodes": [source] + [head for _, head, _ in edges],
            "links": [link["id"] for link in links],
            "delay": sum(link["delay"] for link in links),
            "srlgs": {srlg for link in links for srlg in link.get("srlgs", [])},
        })
    return sorted(paths, key=lambda path: path["cost"])


def check_ranking(listed, candidates, k):
    """`listed` is a first k of `candidates`, whichever way ties were broken."""
    def identity(path):
        return path["cost"], tuple(path["nodes"]), tuple(path["links"])

    assert [path["cost"] for path in listed] == [path["cost"] for path in candidates[:k]]
    assert len(set(map(identity, listed))) == len(listed)
    assert set(map(identity, listed)) <= set(map(identity, candidates))
