"""The body of ./dev guard: checks that what worked with the release works with today's build.

Everything that it runs comes from the release's commit, and is kept in build/guard.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from probes import probes

RELEASE_COMMIT = "3314814"
HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build"
WORK = BUILD / "guard"
RELEASE = WORK / "release"
PREFIX = WORK / "prefix"
PROBES = WORK / "probes"
JOBS = os.environ.get("JOBS", "2")
SUITE_SECONDS = 600
PYTEST = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=short"]
EXCUSES: list[dict[str, str]] = tomllib.loads((HERE / "excused.toml").read_text())["excused"]

Command = Sequence[str | Path]


class Broken(Exception):
    """Something that the release offered no longer works."""


def run(command: Command, cwd: Path = ROOT) -> str:
    result = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            text=True, errors="replace")
    if result.returncode != 0:
        raise Broken(f"{shlex.join(map(str, command))}\n{result.stdout}")
    return result.stdout


def run_all(commands: Sequence[Command], cwd: Path) -> list[str]:
    """Runs every command, even after one has failed."""
    # An interrupt makes pytest say where it was, and stop the servers that it started.
    limit = ["timeout", "--foreground", "--signal=INT", "--kill-after=60", str(SUITE_SECONDS)]
    with ThreadPoolExecutor(int(JOBS)) as pool:
        futures = [pool.submit(run, [*limit, *command], cwd) for command in commands]
    if failures := [str(error) for future in futures if (error := future.exception())]:
        raise Broken("\n".join(failures))
    return [future.result() for future in futures]


def new_folder(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path


def unpack_release() -> None:
    new_folder(RELEASE)
    try:
        run(["git", "archive", "--output", WORK / "release.tar", RELEASE_COMMIT])
    except Broken as error:
        sys.exit(f"guard: the release is not in this clone; try git fetch --unshallow\n{error}")
    run(["tar", "-xf", WORK / "release.tar"], RELEASE)
    for excuse in EXCUSES:
        file, name = excuse["test"].split("::")
        words = set(re.findall(r"\b(?:test_|[A-Z])\w+", name.partition("[")[0]))
        known = set(re.findall(r"\w+", (RELEASE / file).read_text()))
        if not (excuse.get("why") and words and words <= known):
            sys.exit(f"guard: excused.toml must name a test and say why: {excuse}")
        if "file" in excuse:
            text = (RELEASE / excuse["file"]).read_text()
            if excuse["was"] not in text:
                sys.exit(f"guard: the release does not have the text to correct: {excuse}")
            (RELEASE / excuse["file"]).write_text(text.replace(excuse["was"], excuse["now"]))


def left_out(suffix: str) -> list[str]:
    """The excused tests, in files with this suffix, that have no correction."""
    return [excuse["test"] for excuse in EXCUSES
            if "file" not in excuse and f"{suffix}::" in excuse["test"]]


def install() -> None:
    # The headers' times are all new, so it is ccache that saves a second run from compiling.
    run(["cmake", "--install", BUILD, "--prefix", new_folder(PREFIX)])


def write_probes() -> int:
    # Only the generated messages, which git does not have, come from today's installation.
    include = new_folder(WORK / "include")
    (include / "pathkeeper").symlink_to(RELEASE)
    files = probes(RELEASE, [f"-I{include}", f"-I{PREFIX}/include"])
    new_folder(PROBES)
    for name, text in files.items():
        (PROBES / name).parent.mkdir(exist_ok=True)
        (PROBES / name).write_text(text)
    return sum(not name.endswith("/main.cc") for name in files)


def configure(name: str, *flags: str) -> Path:
    run(["cmake", "-S", HERE / "user", "-B", WORK / name, "-G", "Ninja", f"-DRELEASE={RELEASE}",
         f"-DPROBES={PROBES}", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache", *flags])
    return WORK / name


def build(folder: Path, targets: Sequence[str]) -> None:
    run(["ninja", "-C", folder, "--quiet", "-j", JOBS, "-k", "5", *targets])


def build_installed(targets: Sequence[str]) -> Path:
    """Builds against the installed package, and returns the folder of the programs."""
    folder = configure("installed", f"-DCMAKE_PREFIX_PATH={PREFIX}")
    build(folder, targets)
    return folder / "bin"


def probe_targets() -> list[str]:
    return [f"{folder.name}_probe" for folder in sorted(PROBES.iterdir())]


def check_protos() -> str:
    run([os.environ["BUF"], "breaking", "proto", "--against", RELEASE / "proto"])
    return "buf finds no breaking change"


def check_recordings() -> str:
    """Today's tests of what was recorded from the release's programs, which are not in git."""
    run([*PYTEST, f"--programs={PREFIX}/bin", *ROOT.glob("tests/e2e/test_released_*.py")])
    return "the released flags and variables remain, and the released stores open"


def check_headers() -> str:
    count = write_probes()
    build_installed(probe_targets())
    return f"each of {count} installed headers compiles on its own, and links"


def check_embedding() -> str:
    """Links the installed libraries in place of embedded ones, which take minutes to compile."""
    count = write_probes()
    folder = configure("embedding", f"-DEMBED={ROOT}")
    links = [run(["ninja", "-t", "commands", target], folder).splitlines()[-1]
             for target in probe_targets()]
    build(folder, re.findall(r"\S+\.o\b", " ".join(links)))
    new_folder(folder / "bin")
    (folder / "installed").unlink(missing_ok=True)
    (folder / "installed").symlink_to(next(PREFIX.rglob("libpathkeeper_api.a")).parent)
    run_all([["sh", "-c", re.sub(r"\S*/(?=libpathkeeper_\w+\.a)", "installed/", link)]
             for link in links], folder)
    run_all([[folder / "bin" / target] for target in probe_targets()], folder)
    return f"{count} headers compile and link in a project that embeds this one"


def check_unit_tests() -> str:
    names = [f"{path.parent.name}_test" for path in RELEASE.glob("tests/core/*/CMakeLists.txt")]
    names.append("client_test")
    programs = build_installed(names)
    skip = "--gtest_filter=-" + ":".join(test.split("::")[1] for test in left_out(".cc"))
    outputs = run_all([[programs / name, "--gtest_brief=1", skip] for name in names], RELEASE)
    passed = sum(map(int, re.findall(r"\[  PASSED  \] (\d+)", "".join(outputs))))
    return f"{passed} of the release's unit tests pass against the installed package"


def check_end_to_end() -> str:
    # The tests expect a build folder. This has the installed programs and the release's example.
    stage = new_folder(WORK / "stage")
    shutil.copytree(PREFIX / "bin", stage / "bin")
    shutil.copy(build_installed(["watch_routes"]) / "watch_routes", stage / "bin")
    for name in ["CMakeCache.txt", "cmake_install.cmake"]:
        (stage / name).symlink_to(BUILD / name)

    pytest = [*PYTEST, f"--rootdir={RELEASE}", f"--programs={stage}/bin",
              *(f"--deselect={test}" for test in left_out(".py"))]
    # The longest files take the longest, and go first so that the cores finish together.
    suites = sorted(RELEASE.glob("tests/e2e/test_*.py"), key=lambda path: -path.stat().st_size)
    output = "".join(run_all([[*pytest, suite] for suite in suites], RELEASE))
    passed, skipped = (sum(map(int, re.findall(rf"(\d+) {outcome}", output)))
                       for outcome in ["passed", "skipped"])
    return f"{passed} of the release's end-to-end tests pass, and {skipped} skip themselves"


CHECKS: dict[str, Callable[[], str]] = {
    "protos": check_protos,
    "recordings": check_recordings,
    "headers": check_headers,
    "embedding": check_embedding,
    "unit": check_unit_tests,
    "e2e": check_end_to_end,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev guard", description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(CHECKS))
    chosen = parser.parse_args().checks or list(CHECKS)
    if unknown := set(chosen) - set(CHECKS):
        parser.error(f"there is no check {min(unknown)!r}; choose from {', '.join(CHECKS)}")
    os.environ.setdefault("PATHKEEPER_DATA", str(ROOT.parent / "shared/data"))
    os.environ.pop("PATHKEEPER_PACKAGES", None)

    unpack_release()
    try:
        install()
    except Broken as error:
        sys.exit(f"guard: FAILED to install: {error}")
    failed = []
    for name in chosen:
        start = time.monotonic()
        try:
            print(f"guard: {CHECKS[name]()} ({time.monotonic() - start:.0f} s)", flush=True)
        except Broken as error:
            print(f"guard: {name} FAILED: {error}", flush=True)
            failed.append(name)
    if failed:
        print(f"guard: failed: {', '.join(failed)}. See docs/compatibility.md.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
