"""What the benchmarks measured, and how it is written for people."""

from collections.abc import Iterable, Sequence

# One benchmark's counters: seconds an operation, unless the name says otherwise.
Figures = dict[str, float]
# By benchmark.
Results = dict[str, Figures]


def number(value: float) -> str:
    """To three digits, and never with an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(seconds: float) -> str:
    for unit, size in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= size:
            return f"{number(seconds / size)} {unit}"
    return f"{number(seconds * 1e9)} ns"


def rate(seconds: float) -> str:
    return f"{number(1 / seconds)}/s"


def megabytes(count: float) -> str:
    return f"{number(count / 1e6)} MB"


def series(figures: Figures, name: str) -> dict[int, float]:
    """The counters that are called `name@X`, by X and in its order."""
    prefix = f"{name}@"
    points = [(int(k.removeprefix(prefix)), v) for k, v in figures.items() if k.startswith(prefix)]
    return dict(sorted(points))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first column is aligned to the left, and the others to the right."""
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
