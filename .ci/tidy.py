"""Runs clang-tidy on the given sources, one target at a time.

clang-tidy spends most of its time in the headers of the libraries, so checking a target's files as
one unit is several times faster than checking them one by one.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Target:
    name: str
    flags: list[str]
    sources: list[Path] = field(default_factory=list)


def sources_in(unit: Path) -> list[Path]:
    if unit.parent.name != "Unity":
        return [unit]
    return [Path(name) for name in re.findall(r'#include "(.+)"', unit.read_text())]


def read_targets(build: Path) -> list[Target]:
    targets: dict[str, Target] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        output = words.index("-o")
        name = re.findall(r"CMakeFiles/(.+)\.dir/", words[output + 1])[0]
        for source in sources_in(Path(entry["file"])):
            if not source.is_relative_to(build):
                targets.setdefault(name, Target(name, words[1:output])).sources.append(source)
    return list(targets.values())


def check(target: Target, build: Path) -> bool:
    # The static analyzer follows included sources only in a file that is named like this.
    unit = build / "tidy" / f"UnifiedSource-{target.name}.cc"
    unit.parent.mkdir(exist_ok=True)
    unit.write_text("".join(f'#include "{source}"\n' for source in target.sources))
    command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(unit)]
    if target.sources[0].is_relative_to(ROOT / "tests"):
        # Exhaustive enumeration recurses, on graphs of a few nodes.
        command.append("--checks=-misc-no-recursion")
    # Shadowing between files is an artefact of joining them; the compiler checks it for each.
    flags = [*target.flags, "-Wno-shadow"]
    result = subprocess.run([*command, "--", *flags], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout, result.stderr, sep="", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    wanted = {source.resolve() for source in arguments.sources}

    targets = [target for target in read_targets(build) if wanted.intersection(target.sources)]
    unbuilt = wanted.difference(*(target.sources for target in targets))
    for source in sorted(unbuilt):
        print(f"{source}: belongs to no target, so it cannot be checked")
    # Largest first, so that the cores finish together.
    targets.sort(key=lambda target: -sum(source.stat().st_size for source in target.sources))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        passed = list(pool.map(lambda target: check(target, build), targets))
    return 0 if all(passed) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
