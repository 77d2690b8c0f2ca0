"""The targets, each as a row of a table in docs/performance.md."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from figures import Figures, Results, duration, markdown_table, megabytes, number, rate, series


@dataclass
class Row:
    work: str
    ours: str
    against: str
    result: str
    target: str = ""
    met: bool = True


Show = Callable[[float], str]
Rows = Iterator[Row]


def faster(work: str, ours: float, other: float, name: str, goal: float) -> Row:
    return Row(work, duration(ours), f"{duration(other)} {name}", f"{number(other / ours)}× faster",
               f"{number(goal)}×", other / ours >= goal)


def within(work: str, ours: float, other: float, name: str, goal: float,
           show: Show = duration) -> Row:
    return Row(work, show(ours), f"{show(other)} {name}", f"{number(ours / other)}× as much",
               f"≤ {number(goal)}×", ours / other <= goal)


def share(work: str, ours: float, other: float, name: str, goal: float = 0) -> Row:
    return Row(work, rate(ours), f"{rate(other)} {name}", f"{other / ours:.0%} of it",
               f"{goal:.0%}" if goal else "", other / ours >= goal)


def peer(figures: Figures) -> tuple[float, str]:
    return min((figures["boost"], "Boost"), (figures["lemon"], "LEMON"))


def each(results: Results, *names: str) -> Iterator[Figures]:
    """The figures of those of the benchmarks that ran."""
    return (results[name] for name in names if name in results)


TREES = [
    ("ny", "NY", 3),
    ("sprand", "SPRAND", 3),
    ("spgrid-wide", "SPGRID, wide", 3),
    ("spgrid-long", "SPGRID, long", 3),
    ("grid", "Grid, 512 × 512", 3),
    ("sprand-10x", "SPRAND, 2.6 million nodes", 3),
    ("as1239", "AS1239", 2),
    ("rome", "Rome", 2),
    ("caida", "CAIDA", 2),
    ("fat-tree", "Fat tree", 2),
    ("dense", "Dense", 1),
    ("complete", "Complete", 1),
    ("spbad", "SPBAD", 1),
    ("spread", "SPRAND, costs up to 10⁹", 1),
    ("spread-log", "SPRAND, costs of every size up to 10⁹", 1),
    ("spread-grid", "Grid, costs of every size up to 10⁹", 1),
]


def trees(results: Results) -> Rows:
    for name, title, goal in TREES:
        for f in each(results, f"tree/{name}"):
            row = faster(title, f["ours"], *peer(f), goal)
            row.ours += f" ({duration(f['bfs'])})"
            yield row


def paths(results: Results) -> Rows:
    for f in each(results, "path/ny"):
        yield faster("One path, NY", f["ours"], *peer(f), 4)
    for k, goal in [(100, 0.5), (1000, 1.5)]:
        for f in each(results, f"paths/ny/{k}"):
            yield within(f"{k:,} paths, NY", f["ours"], peer(f)[0], "one tree", goal)
            yield within("The slowest of those pairs", f["slowest"], peer(f)[0], "one tree", 10)
    for f in each(results, "paths/ny/10-tracked"):
        yield faster("10 paths, NY, target's tree tracked", f["ours"], peer(f)[0], "one tree", 20)
    for name, title, lead in [("as1239", "AS1239", 200), ("rome", "Rome", 3000)]:
        for f in each(results, f"paths/{name}/igraph"):
            yield faster(f"100 paths, {title}", f["ours"], f["igraph"], "igraph", lead)
    for f in each(results, "walks/ny/100000"):
        yield within("Costs of 100,000 walks, NY", f["ours"], peer(f)[0], "one tree", 2)
    for f in each(results, "bounded/rf1239"):
        yield faster("Path within a delay, rf1239", f["ours"], f["boost"], "Boost", 10)
    for f in each(results, "disjoint/ny"):
        yield faster("Disjoint pair, NY", f["ours"], f["lemon"], "LEMON", 2)


def repairs(results: Results) -> Rows:
    for name, title, goal in [("ny", "NY, one tree", 2000), ("as1239", "AS1239, 315 trees", 100)]:
        for f in each(results, f"repair/{name}"):
            seconds, library = peer(f)
            yield faster(f"One cost changes: {title}", f["auto"], f["trees"] * seconds, library,
                         goal)
    for name, title in [("ny", "NY"), ("as1239", "AS1239")]:
        for f in each(results, f"batch/{name}"):
            repair, recompute = series(f, "repair"), series(f, "recompute")
            size = max(repair, key=lambda size: repair[size] / recompute[size])
            yield within(f"The worst size of batch, {title}: {size:,} links", repair[size],
                         recompute[size], "recomputing", 1.3)
    for name, title in [("ny", "one tree"), ("ny-no-tree", "no tree")]:
        for f in each(results, f"edit/{name}"):
            yield within(f"A link is added or removed: NY, {title}", f["links"], f["auto"],
                         "a cost change", 10)
    for f in each(results, "cores/rome"):
        yield faster("Two cores build Rome's trees", f["build2"], f["build1"], "one core", 1.6)
        yield faster("Two cores repair them, 10 changes", f["cores2"], f["cores1"], "one core", 1.6)
    for k, title in [(1, "the best path"), (3, "3 paths")]:
        for f in each(results, f"watchers/as1239/{k}"):
            yield faster(f"1,000 watchers of {title}, AS1239", f["watch"], f["recompute"],
                         "asking again", 10)


def best_named(figures: Figures) -> tuple[float, str]:
    return min((v, f"`{k}`") for k, v in figures.items() if k not in ("auto", "boost"))


def named(results: Results) -> Rows:
    for f in each(results, "matrix/sprand-1k"):
        yield faster("`floyd`, SPRAND of 1,024 nodes", f["floyd"], f["boost"], "Boost", 8)
    for f in each(results, "matrix/dense-1k"):
        yield faster("`floyd`, dense, 1,024 nodes", f["floyd"], f["boost"], "Boost", 8)
    for f in each(results, "cammin"):
        a_node = {nodes: seconds / nodes for nodes, seconds in series(f, "mixed").items()}
        yield within("CamMin, time a node at a million nodes", a_node[10**6], a_node[10**4],
                     "at 10,000", 2)
    for f in each(results, "listings/rome-two-way"):
        for name in ["kim", "hms"]:
            yield faster(f"`{name}`, 100 paths, Rome made two-way", f[name], f["yen"], "`yen`", 1)
    for job, prefixes in [("Trees", ("queues/",)), ("Paths", ("pisaruk/", "listings/")),
                          ("Walks", ("walks/rome", "walks/as1239")), ("Matrices", ("matrix/",))]:
        races = {name: f for name, f in results.items() if name.startswith(prefixes)}
        if races:
            name = max(races, key=lambda name: races[name]["auto"] / best_named(races[name])[0])
            yield within(f"{job}: `auto` at its worst, in `{name}`", races[name]["auto"],
                         *best_named(races[name]), 1.2)


def service(results: Results) -> Rows:
    for f in each(results, "rates/as1239"):
        yield share("Path queries", f["path"], f["path-idle"], "idle handler", 0.7)
        yield share("Changes, in batches of 100", f["change"], f["change-idle"], "idle handler",
                    0.5)
    for f in each(results, "journal/as1239"):
        yield share("The same with `--data-dir`", f["journal"], f["memory"], "in memory", 0.5)
    for f in each(results, "events/as1239"):
        for name in ["median", "p99"]:
            yield Row(f"From a batch sent to its event received, {name}", duration(f[name]), "", "")
    for f in each(results, "beside-query/ny"):
        yield within("Median update of NY beside a long query", f["busy"], f["idle"], "idle", 2)


def beside_bare(f: Figures, name: str, title: str, goal: float = 0) -> Row:
    return share(f"Changes, {title}", f[name], f[f"{name}-bare"],
                 f"bare transactions of {number(f[f'{name}-bare-bytes'] / 1e3)} kB", goal)


def replication(results: Results) -> Rows:
    for f in each(results, "replication/as1239"):
        for name, title in [("single", "one batch at a time"), ("stream", "streamed")]:
            yield beside_bare(f, name, title, 0.5)
            yield Row("Lag between servers then, median and p99",
                      f"{duration(f[f'{name}-lag-median'])}, {duration(f[f'{name}-lag-p99'])}",
                      "", "")
        yield beside_bare(f, "stub", "streamed with the generated stub")
        yield share("Changes, streamed, beside the same with three readers", f["stream"],
                    f["stream-read"], "bare transactions, watched")


def sizes(results: Results) -> Rows:
    for f in each(results, "memory/ny"):
        yield Row("NY, loaded", megabytes(f["loaded-bytes"]), "", "", "< 120 MB",
                  f["loaded-bytes"] < 120e6)
        yield Row("NY, with one tree and after updates", megabytes(f["updated-bytes"]), "", "")
        yield Row("Each further tracked tree, for a node",
                  f"{number(f['tree-bytes-a-node'])} bytes", "", "", "≤ 16",
                  f["tree-bytes-a-node"] <= 16)
    for f in each(results, "load/sprand"):
        yield within("Loading SPRAND of 2.6 million nodes", f["sprand-10x"], f["sprand"],
                     "a tenth of it", 15)
        yield within("Its memory", f["sprand-10x-bytes"], f["sprand-bytes"], "a tenth of it", 11,
                     megabytes)
    for f in each(results, "parse/ny"):
        yield faster("Parsing NY as DIMACS", f["dimacs"], f["igraph"], "igraph", 1)
        yield Row("Parsing it as an edge list, whose nodes have names", duration(f["edge-list"]),
                  "", "")
    for f in each(results, "soak/as1239"):
        for name, title in [("memory", "memory"), ("disk", "journal")]:
            most = list(series(f, name).values())
            yield within(f"Soak of {number(f['changes'] / 1e6)} million changes: most {title} in "
                         "minutes 6 to 10", max(most[5:]), max(most[:5]), "in 1 to 5", 1.1,
                         megabytes)


SCALING = [
    ("lan-chain", "Reverse tree, chain of 100,000 pseudonodes"),
    ("zero-lan-chain", "The same with all costs 0"),
    ("lan-layers", "Tree, 160 layers of 4 pseudonodes and a zero-cost link"),
    ("zero-grid", "Reverse tree, grid of 10,000 routers, all costs 0"),
    ("zero-lan-grid", "The same with pseudonodes"),
    ("remove-hub", "Removing a node that has 100,000 links"),
    ("remove-parallel", "The same with parallel links"),
    ("hub-down", "Taking a node with 100,000 links down"),
    ("add-spokes", "Adding 100,000 links to one node"),
    ("repeated-removals", "1,000 removals sent again, 44,700 links with similar ids"),
]


def scaling(results: Results) -> Rows:
    for name, title in SCALING:
        for f in each(results, f"scaling/{name}"):
            yield within(title, f["full"], f["tenth"], "a tenth of it", 15)


def isolation(results: Results) -> Rows:
    for store, where in [("memory", ""), ("journal", ", with `--data-dir`")]:
        for f in each(results, f"isolation/{store}"):
            for work, title in [("loading", "NY is loaded again and again"),
                                ("updating", "NY takes batches of 100,000 changes"),
                                ("searching", "32 endless searches of NY run"),
                                ("repairing", "16 queries wait for long repairs")]:
                def bound(kind: str) -> float:
                    return 3 * f[f"idle-{kind}"] + 0.02

                kind = max(["update", "query", "event"], key=lambda k: f[f"{work}-{k}"] / bound(k))
                yield Row(f"While {title}{where}", duration(f[f"{work}-{kind}"]),
                          f"{duration(f[f'idle-{kind}'])} idle", f"worst for each {kind}",
                          f"≤ {duration(bound(kind))}", f[f"{work}-{kind}"] <= bound(kind))
    for f in each(results, "isolation/stopping"):
        for name, title in [("hard", "negative two-way links"), ("grid", "10,000 nodes")]:
            yield Row(f"From the deadline of `track --all` to the next write, {title}",
                      duration(f[name]), "", "worst of 10", "≤ 100 ms", f[name] <= 0.1)


SECTIONS = {table.__name__: table
            for table in [trees, paths, repairs, named, service, replication, sizes, scaling,
                          isolation]}


def render(rows: list[Row]) -> str:
    return markdown_table(
        ["Work", "Pathkeeper", "Against", "Result", "Target"],
        ([r.work, r.ours, r.against, r.result, r.target + ("" if r.met else ", **missed**")]
         for r in rows))
