"""Runs the benchmarks, and prints each target with the figure measured.

It fails if two implementations disagree on an answer, but not if a target is missed.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from comparisons import COMPARISONS
from figures import Results
from targets import SECTIONS, render

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = [ROOT / "build/bin/engine_bench", ROOT / "build/bin/service_bench"]
SAVED = ROOT / "build/bench.json"
PAGE = ROOT / "docs/performance.md"
NOT_COUNTERS = {"family_index", "per_family_instance_index", "repetitions", "repetition_index",
                "threads", "iterations", "real_time", "cpu_time"}


def output_of(program: Path, *flags: str) -> str:
    result = subprocess.run([program, *flags], capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(f"{program.name} {' '.join(flags)}: status {result.returncode}\n{result.stderr}")
    return result.stdout


def list_benchmarks() -> dict[str, Path]:
    return {line.removesuffix("/iterations:1"): program for program in PROGRAMS
            for line in output_of(program, "--benchmark_list_tests").split()}


def measure(name: str, program: Path, results: Results) -> bool:
    """Runs one benchmark in a process of its own, so that none inherits another's heap."""
    print(f"{name}: ", end="", file=sys.stderr, flush=True)
    pattern = f"--benchmark_filter=^{name}/iterations"
    [run] = json.loads(output_of(program, pattern, "--benchmark_format=json"))["benchmarks"]
    error: str = run.get("error_message", "")
    print(error or f"{run['real_time']:.1f} s", file=sys.stderr)
    if not error:
        results[name] = {key: value for key, value in run.items()
                         if isinstance(value, float) and key not in NOT_COUNTERS}
    return not error or error.startswith("skipped")


def tables(results: Results) -> dict[str, str]:
    rows = {name: list(section(results)) for name, section in SECTIONS.items()}
    texts = {name: render(some) if some else "" for name, some in rows.items()}
    return texts | {name: table(results) for name, table in COMPARISONS.items()}


def hardware() -> str:
    cpu = dict(re.findall(r"^(.+?)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    model = cpu.get("model name", "an unknown processor")
    if "cpu family" in cpu:  # A virtual machine's name for it may cover several generations.
        model += f" (family {cpu['cpu family']}, model {cpu['model']})"
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    compiler = output_of(Path("c++"), "--version").splitlines()[0]
    return f"{os.cpu_count()} cores of {model}, {memory:.0f} GiB; {compiler}.\n"


def write_page(results: Results, names: list[str]) -> None:
    from charts import draw_all  # Matplotlib takes a second to load.

    if missing := [name for name in names if name not in results]:
        sys.exit(f"the page needs every benchmark, and these have not run: {', '.join(missing)}")
    parts = tables(results) | {"hardware": hardware()}
    PAGE.write_text(re.sub(r"(<!-- measured: (\w+) -->\n).*?(?=<!-- end -->)",
                           lambda found: found[1] + parts[found[2]], PAGE.read_text(),
                           flags=re.DOTALL))
    draw_all(results, PAGE.parent / "images")


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="",
                        help="run only the benchmarks whose names match, as in 'tree/|repair/'")
    parser.add_argument("--list", action="store_true", help="print their names instead")
    parser.add_argument("--write", action="store_true",
                        help="rewrite docs/performance.md from each benchmark's latest figures")
    arguments = parser.parse_args()
    benchmarks = list_benchmarks()
    chosen = [name for name in benchmarks if re.search(arguments.pattern, name)]
    if not chosen:
        parser.error(f"no benchmark matches '{arguments.pattern}'; see --list")
    if arguments.list:
        print(*chosen, sep="\n")
        return 0

    results: Results = {}
    failed = [name for name in chosen if not measure(name, benchmarks[name], results)]
    print(*filter(None, tables(results).values()), sep="\n")
    saved: Results = json.loads(SAVED.read_text()) if SAVED.exists() else {}
    saved = {name: figures for name, figures in saved.items() if name not in chosen} | results
    SAVED.write_text(json.dumps(saved, indent=1))
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")
    if arguments.write:
        write_page(saved, list(benchmarks))
    return 0


if __name__ == "__main__":
    sys.exit(main())
