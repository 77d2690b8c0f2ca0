"""What is installed, packaged or fetched works from outside the checkout.

`./dev package` also runs the slow tests, by setting PATHKEEPER_PACKAGES to its .deb files' folder.
"""

import itertools
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest
from harness import BACKBONE, ROOT, Cli, Server, environment


def run(*command, **options):
    result = subprocess.run(command, env=environment(), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def main_job():
    """What the programs in tests/package should print, according to NetworkX."""
    graph = nx.Graph()
    for link in json.loads(BACKBONE.read_text())["links"]:
        graph.add_edge(link["source"], link["target"], weight=link["cost"])
    before = nx.dijkstra_path_length(graph, "london", "vienna")
    graph.remove_edge("london", "amsterdam")
    paths = itertools.islice(nx.shortest_simple_paths(graph, "london", "vienna", "weight"), 3)
    costs = [nx.path_weight(graph, path, "weight") for path in paths]
    assert costs[0] > before
    return [f"tracked-tree: {before}", f"tracked-tree: {costs[0]}", *(f"path: {c}" for c in costs)]


@pytest.fixture(scope="module")
def prefix(programs, tmp_path_factory):
    """An installation, moved away from where it was made."""
    folder = tmp_path_factory.mktemp("installation")
    run("cmake", "--install", programs.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def packages():
    if "PATHKEEPER_PACKAGES" not in os.environ:
        pytest.skip("slow; ./dev package runs it")
    return {deb.name.split("_")[0]: deb
            for deb in Path(os.environ["PATHKEEPER_PACKAGES"]).glob("*.deb")}


def build_outside(project, folder, *flags):
    shutil.copytree(ROOT / "tests/package", folder / "source")
    run("cmake", "-S", folder / "source" / project, "-B", folder / "build", "-G", "Ninja", *flags)
    run("ninja", "-C", folder / "build", "-j", os.environ.get("JOBS", "2"))
    return folder / "build"


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def test_programs_built_with_find_package_do_the_main_job(programs, prefix, tmp_path, main_job):
    # Libraries that were built with a sanitizer link only with it.
    cache = (programs.parent / "CMakeCache.txt").read_text()
    same = re.findall(r"^CMAKE_(?:CXX_COMPILER|CXX_FLAGS|EXE_LINKER_FLAGS):.*", cache, re.MULTILINE)
    built = build_outside("installed", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}",
                          *(f"-D{setting}" for setting in same))
    assert run(built / "embedded", BACKBONE).splitlines() == main_job
    server = Server(prefix / "bin")
    try:
        assert run(built / "remote", BACKBONE, server.address).splitlines() == main_job
    finally:
        server.kill()


@pytest.mark.parametrize("version, wanted, found", [
    ("0.2.0", "0.1", True), ("1.0.0", "0.1", True), ("2.3.0", "1.0", True),
    ("0.2.0", "0.3", False)])
def test_find_package_takes_any_later_version(prefix, tmp_path, version, wanted, found):
    [rule] = prefix.rglob("pathkeeper-config-version.cmake")
    today = re.search(r'set\(PACKAGE_VERSION "([\d.]+)"', rule.read_text())[1]
    (tmp_path / rule.name).write_text(rule.read_text().replace(today, version))
    (tmp_path / "pathkeeper-config.cmake").touch()
    (tmp_path / "find.cmake").write_text(f"""
        find_package(pathkeeper {wanted} QUIET PATHS [[{tmp_path}]] NO_DEFAULT_PATH)
        message(STATUS "found '${{pathkeeper_VERSION}}'")""")
    assert run("cmake", "-P", tmp_path / "find.cmake") == f"-- found '{version if found else ''}'\n"


def test_the_installation_refers_to_nothing_outside_it(prefix):
    for path in prefix.rglob("*.cmake"):
        assert str(ROOT) not in path.read_text(), path
    included = {name for header in prefix.glob("include/**/*.h")
                for name in re.findall(r'#include "(pathkeeper/.+)"', header.read_text())}
    assert included and included <= files_under(prefix / "include")


def test_the_installed_completion_completes(prefix):
    script = 'source "$0"; COMP_LINE="pathkeeper disj" COMP_POINT=15 _pathkeeper; echo $COMPREPLY'
    completion = prefix / "share/bash-completion/completions/pathkeeper"
    assert run("bash", "-c", script, completion) == "disjoint\n"


def test_the_debs_hold_the_installation_and_their_programs_run(packages, prefix, tmp_path):
    assert set(packages) == {"pathkeeper", "libpathkeeper-dev"}
    for name, deb in packages.items():
        run("dpkg-deb", "--extract", deb, tmp_path / name)
        assert all(" root/root " in line for line in run("dpkg-deb", "-c", deb).splitlines())
    main = files_under(tmp_path / "pathkeeper/usr")
    dev = files_under(tmp_path / "libpathkeeper-dev/usr")
    assert main | dev == files_under(prefix) and not main & dev
    assert {"bin/pathkeeperd", "lib/systemd/system/pathkeeperd.service"} <= main

    server = Server(tmp_path / "pathkeeper/usr/bin")
    try:
        Cli(tmp_path / "pathkeeper/usr/bin", server.address).load("net", BACKBONE)
    finally:
        server.kill()


def test_apt_can_install_the_debs_and_the_programs_need_only_libraries(packages):
    run("apt-get", "install", "--simulate", *packages.values())
    needed = run("dpkg-deb", "--field", packages["pathkeeper"], "Depends")
    names = [dependency.split()[0] for dependency in needed.split(",")]
    assert any(name.startswith("libgrpc++") for name in names)
    assert all(re.fullmatch(r"(lib|zlib).*(?<!-dev)", name) for name in names), needed


@pytest.mark.usefixtures("packages")
def test_a_program_built_with_fetchcontent_does_the_main_job(start_server, tmp_path, main_job):
    commit = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    built = build_outside("fetched", tmp_path, f"-DREPOSITORY=file://{ROOT}", f"-DCOMMIT={commit}")
    assert run(built / "remote", BACKBONE, start_server().address).splitlines() == main_job
    compiled = {library.name for library in built.rglob("*.a")}
    assert "libpathkeeper_client.a" in compiled and "libpathkeeper_live.a" not in compiled
