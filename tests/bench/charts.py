"""The charts of docs/performance.md."""

from pathlib import Path
from typing import Any

from figures import Results, duration, series
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from targets import TREES, peer

# Colours that stay apart in colour blindness (Okabe and Ito).
BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#777777"
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "pathkeeper", "font.size": 9,
         "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}


def time_against_count(axes: Any, title: str, label: str) -> None:
    axes.set(title=title, xlabel=label, xscale="log", yscale="log")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_formatter(lambda seconds, _: duration(seconds * 1.0001))
    axes.grid(color="#e5e5e5")


def draw_trees(figure: Any, results: Results) -> None:
    axes = figure.subplots()
    races = {title: results[f"tree/{name}"] for name, title, _ in reversed(TREES)}
    bars = axes.barh(list(races), [peer(f)[0] / f["ours"] for f in races.values()], color=BLUE)
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.axvline(1, color=ORANGE)
    axes.set_xlabel("One tree: times faster than the better of Boost.Graph and LEMON (the line)")


def draw_batches(figure: Any, results: Results) -> None:
    for axes, name, title in zip(figure.subplots(1, 2), ["ny", "as1239"], ["NY", "AS1239"]):
        for line, colour in [("repair", BLUE), ("recompute", ORANGE)]:
            points = series(results[f"batch/{name}"], line)
            axes.plot(list(points), list(points.values()), "o-", color=colour, label=line, ms=3)
        time_against_count(axes, title, "Links changed in the batch")
        axes.legend(loc="lower right")


def draw_listings(figure: Any, results: Results) -> None:
    counts = [10, 100, 1000]
    panels = figure.subplots(1, 3, sharey=True)
    for axes, density in zip(panels, ["0.1", "0.5", "1"]):
        for name, colour in [("yen", GREY), ("hms", PINK), ("kim", GREEN), ("mps", ORANGE),
                             ("auto", BLUE)]:
            times = [results[f"pisaruk/{density}/{k}"].get(name) for k in counts]
            style = "o--" if name == "auto" else "o-"  # It lies on "mps", and would hide it.
            axes.plot(counts, times, style, color=colour, label=name, ms=3)
        time_against_count(axes, f"Density {density}", "Paths")
    panels[0].legend()


def draw_all(results: Results, folder: Path, suffix: str = "svg") -> None:
    folder.mkdir(exist_ok=True)
    for name, draw, height in [("trees", draw_trees, 4.2), ("batches", draw_batches, 3.2),
                               ("listings", draw_listings, 3.2)]:
        with rc_context(STYLE):
            figure = Figure(figsize=(8, height), layout="constrained")
            draw(figure, results)
            figure.savefig(folder / f"{name}.{suffix}", metadata={"Date": None})
