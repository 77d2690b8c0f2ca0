"""The tables that set the named algorithms side by side."""

from collections.abc import Callable

from figures import Results, duration, markdown_table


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
        "queues/rome-two-way": "Rome", "queues/as1239": "AS1239", "queues/fat-tree": "Fat tree"})


def listings(results: Results) -> str:
    return side_by_side(results, {"listings/rome-two-way": "Rome", "listings/as1239": "AS1239"})


def walks(results: Results) -> str:
    return side_by_side(results, {"walks/rome-two-way": "Rome", "walks/as1239": "AS1239"})


def matrices(results: Results) -> str:
    return side_by_side(results, {"matrix/sprand-1k": "SPRAND", "matrix/dense-1k": "Dense",
                                  "matrix/as1239": "AS1239"})


def trackers(results: Results) -> str:
    titles = {"repair/ny": "NY, one tree", "repair/as1239": "AS1239, 315 trees"}
    rows = [[title, duration(f["auto"]), duration(f["ferber-moura"]),
             duration(f["trees"] * f["recompute"])]
            for name, title in titles.items() if (f := results.get(name))]
    header = ["One cost changes", "`auto`", "`ferber-moura`", "Our recomputation"]
    return markdown_table(header, rows) if rows else ""


COMPARISONS: dict[str, Callable[[Results], str]] = {
    table.__name__: table for table in [queues, listings, walks, matrices, trackers]}
