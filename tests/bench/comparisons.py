"""The tables without targets: the named algorithms side by side, and unit costs."""

from collections.abc import Callable

from figures import Results, duration, markdown_table, number


def side_by_side(results: Results, columns: dict[str, str]) -> str:
    """A row for each algorithm, and a column for each benchmark. The fastest is in bold."""
    races = {title: results[name] for name, title in columns.items() if name in results}
    names = sorted({name for figures in races.values() for name in figures} - {"boost"})

    def cell(name: str, title: str) -> str:
        figures = races[title]
        if name not in figures:
            return "–"
        text = duration(figures[name])
        return f"**{text}**" if figures[name] == min(figures.values()) else text

    rows = [[f"`{name}`", *(cell(name, title) for title in races)] for name in names]
    return markdown_table(["Algorithm", *races], rows) if rows else ""


def queues(results: Results) -> str:
    return side_by_side(results, {
        "queues/sprand-64k": "SPRAND", "queues/spgrid-wide-64k": "Wide",
        "queues/spgrid-long-64k": "Long", "queues/spbad": "SPBAD", "queues/dense": "Dense",
        "queues/small-random": "Small", "queues/rome-two-way": "Rome", "queues/as1239": "AS1239",
        "queues/fat-tree": "Fat tree"})


def negatives(results: Results) -> str:
    return side_by_side(results, {
        "queues/sprand-64k-negative": "SPRAND", "queues/spbad-negative": "SPBAD",
        "queues/as1239-negative": "AS1239"})


def listings(results: Results) -> str:
    return side_by_side(results, {"listings/rome-two-way": "Rome", "listings/as1239": "AS1239"})


def walks(results: Results) -> str:
    return side_by_side(results, {"walks/rome-two-way": "Rome", "walks/as1239": "AS1239"})


def matrices(results: Results) -> str:
    return side_by_side(results, {
        "matrix/sprand-1k": "1,024 × 4", "matrix/dense-1k": "1,024 × 256",
        "matrix/sprand-1500": "1,500 × 15", "matrix/sprand-2k": "2,048 × 4",
        "matrix/as1239": "AS1239"})


def trackers(results: Results) -> str:
    titles = {"repair/ny": "NY, one tree", "repair/as1239": "AS1239, 315 trees"}
    rows = [[title, duration(f["auto"]), duration(f["ferber-moura"]),
             duration(f["trees"] * f["recompute"])]
            for name, title in titles.items() if (f := results.get(name))]
    header = ["One cost changes", "`auto`", "`ferber-moura`", "Our recomputation"]
    return markdown_table(header, rows) if rows else ""


def costs(results: Results) -> str:
    def size(count: float) -> str:
        return f"{number(count / 1e3)} kB"

    rows = []
    if f := results.get("graph-costs/as1239"):
        rows.append(["Graph", f"{size(f['graph-bytes'])} on each server, and "
                              f"{duration(f['join'] / 1000)} for a new server to read it"])
        for name, title in [("merged", "in a stream to one graph"),
                            ("spread", "in a transaction of its own")]:
            writer, follower, member = (duration(f[f"{name}-{who}"])
                                        for who in ["writer", "follower", "member"])
            rows.append([f"Batch, {title}",
                         f"{writer} on its server, {follower} on each other, {member} on each "
                         f"member; {size(f[f'{name}-bytes'])} of etcd's history"])
    if f := results.get("watcher-costs/as1239"):
        rows.append(["Watcher", f"{size(f['watcher-bytes'])}, or "
                                f"{size(f['connected-watcher-bytes'])} with its own connection"])
        rows.append(["Event", f"{duration(f['small'])} with one route, and {duration(f['large'])} "
                              f"with the {number(f['large-routes'])} that a batch moves"])
    return markdown_table(["One more", "Costs"], rows) if rows else ""


COMPARISONS: dict[str, Callable[[Results], str]] = {
    table.__name__: table
    for table in [queues, negatives, listings, walks, matrices, trackers, costs]}
