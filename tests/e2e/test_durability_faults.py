"""Stores that must be refused, and disks that are full or fail."""

import contextlib
import errno
import os
import re
import resource
import shutil
import sqlite3
import subprocess

import grpc
import pytest
from graph_model import downloaded
from harness import (BACKBONE, ROOT, Api, Cli, Process, Server, connect, environment, failure,
                     replace_file)


@pytest.fixture(scope="module")
def stores(programs, tmp_path_factory):
    """The same graph and log, in a store whose server was stopped and in one whose was killed."""
    folder = tmp_path_factory.mktemp("stores")
    for ending in ["stop", "kill"]:
        server = Server(programs, "--data-dir", folder / ending, "--load", f"net={BACKBONE}")
        try:
            with Cli(programs, server.address) as cli:
                for number in range(5):
                    cli.update("net", {"put_node": {"id": f"added-{number}"}})
        finally:
            getattr(server, ending)()
    return folder


def contents(store):
    return {file.name: file.read_bytes() for file in store.iterdir()}


def refusal(programs, store):
    """The last words of a server that must not start."""
    server = Process([programs / "pathkeeperd", "--listen", "127.0.0.1:0", "--metrics-listen", "",
                      "--data-dir", store, "--load", f"other={BACKBONE}"], environment())
    try:
        assert not any("listening on" in line for line in server.err)
        assert server.wait() == 1
    finally:
        server.kill()
    assert str(store) in server.err.seen[-1]
    return server.err.seen[-1]


def sql(statement):
    def edit(store):
        with contextlib.closing(sqlite3.connect(store / "journal.db")) as database:
            database.executescript(statement)
    return edit


def rewrite(file, change):
    return lambda store: (store / file).write_bytes(change((store / file).read_bytes()))


def flip(file, text):
    return rewrite(file, lambda data: data.replace(text, bytes([text[0] ^ 1]) + text[1:]))


def remove(file):
    return lambda store: (store / file).unlink()


ENTRY = "DELETE FROM records WHERE owner = (SELECT uid FROM graphs) AND number = "
FAULTS = {
    "newer": ("stop", sql("PRAGMA user_version = 2"), "format version is 2.*newer"),
    "another program's": ("stop", sql("PRAGMA application_id = 0"), "not Pathkeeper's"),
    "not SQLite": ("stop", rewrite("journal.db", lambda _: b"text\n" * 999), "not a database"),
    "truncated": ("stop", rewrite("journal.db", lambda data: data[:-4096]), "damaged"),
    "empty": ("kill", rewrite("journal.db", lambda _: b""), "damaged.*empty or missing"),
    "missing": ("kill", remove("journal.db"), "damaged.*empty or missing"),
    "bit in a snapshot": ("stop", flip("journal.db", b"lon-ams"), "'net': chunk 1 fails its check"),
    "bit in an entry": ("stop", flip("journal.db", b"added-2"), "'net': entry 3 fails its check"),
    "renamed graph": ("stop", sql("UPDATE graphs SET name = 'met'"), "'met' fails its checksum"),
    "gap": ("stop", sql(ENTRY + "2"), "damaged.*entry 2 is missing"),
    "lost tail": ("stop", sql(ENTRY + "5"), "damaged.*entry 5 is missing"),
    "lost chunk": ("stop", sql("DELETE FROM records WHERE owner LIKE 's%'"), "chunk 1 is missing"),
    "lost table": ("stop", sql("DROP TABLE records"), "damaged.*no such table"),
    "bit in the WAL": ("kill", flip("journal.db-wal", b"added-2"), "damaged.*journal.db-wal"),
    "truncated WAL": ("kill", rewrite("journal.db-wal", lambda data: data[:-1]), "journal.db-wal"),
    "missing WAL": ("kill", remove("journal.db-wal"), "damaged.*journal.db-wal"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_newer_or_damaged_store_is_refused_and_left_untouched(programs, stores, tmp_path, fault):
    ending, spoil, message = FAULTS[fault]
    store = shutil.copytree(stores / ending, tmp_path / "store")
    spoil(store)
    before = contents(store)
    assert re.search(message, refusal(programs, store))
    assert contents(store) == before


def test_deleting_the_mark_accepts_a_shortened_log(start_server, stores, tmp_path):
    store = shutil.copytree(stores / "kill", tmp_path / "store")
    flip("journal.db-wal", b"added-2")(store)
    (store / "journal.mark").unlink()
    assert start_server("--data-dir", store).cli.json("info", "net")["revision"] == 3


def test_a_store_that_another_server_holds_is_refused(programs, start_server, tmp_path):
    holder = start_server("--data-dir", tmp_path, "--load", f"net={BACKBONE}")
    before = contents(tmp_path)
    assert "another server holds it" in refusal(programs, tmp_path)
    assert contents(tmp_path) == before
    holder.cli.run("set", "net", "lon-ams", "--down")


def test_a_file_is_no_data_directory(programs, tmp_path):
    (tmp_path / "file").write_text("mine")
    for path in [tmp_path / "file", tmp_path / "file/below"]:
        assert "--data-dir" in refusal(programs, path)
    assert contents(tmp_path) == {"file": b"mine"}


def limit_files(size, process=0):
    resource.prlimit(process, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def state_of(api):
    return [(graph.name, downloaded(api, graph.name),
             [tree for page in api.ListTrees(graph=graph.name) for tree in page.trees])
            for graph in api.ListGraphs().graphs]


def test_a_full_disk_refuses_writes_while_queries_go_on(start_server, stubs, tmp_path):
    server = start_server("--data-dir", tmp_path, "--load", f"net={BACKBONE}")
    server.cli.run("track", "net", "london")
    batch = {"changes": [{"put_link": {"source": "london", "target": "milan", "cost": 0.5,
                                       "tags": ["x" * 1000]}}] * 10}
    with connect(server.address) as channel:
        api = Api(channel)
        limit_files(300_000, server.popen.pid)
        with pytest.raises(grpc.RpcError) as full:
            for _ in range(1000):
                revision = api.UpdateGraph(graph="net", batch=batch).header.revision
        assert full.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
        assert api.GetGraph(graph="net").info.revision == revision

        limit_files(0, server.popen.pid)
        before = state_of(api)
        writes = [(api.UpdateGraph, {"batch": batch}), (api.TrackTree, {"all_roots": True}),
                  (api.UntrackTree, {"root": "london"}), (api.DeleteGraph, {}),
                  (api.CreateGraph, {"replace": True}), (api.CreateGraph, {"graph": "new"})]
        for call, fields in writes:
            code, message = failure(call, **{"graph": "net"} | fields)
            assert code == "RESOURCE_EXHAUSTED" and "--data-dir" in message
        assert state_of(api) == before
        assert server.cli.costs("path", "net", "london", "milan") == [0.5]
        server.cli.run("health")
        assert "\npathkeeper_journal_failures_total 7\n" in server.metrics()

        limit_files(resource.RLIM_INFINITY, server.popen.pid)
        assert api.UpdateGraph(graph="net", batch=batch).header.revision == revision + 1
        before = state_of(api)
    server.kill()

    server = start_server("--data-dir", tmp_path, preexec_fn=lambda: limit_files(0))
    with connect(server.address) as channel:
        api = Api(channel)
        assert state_of(api) == before
        assert failure(api.UpdateGraph, graph="net", batch=batch)[0] == "RESOURCE_EXHAUSTED"
        limit_files(resource.RLIM_INFINITY, server.popen.pid)
        assert api.UpdateGraph(graph="net", batch=batch).header.revision == revision + 2


@pytest.fixture(scope="module")
def failing_sync(tmp_path_factory):
    library = tmp_path_factory.mktemp("preload") / "failing_sync.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, ROOT / "tests/e2e/failing_sync.c"],
                   check=True)
    return library


@pytest.mark.parametrize("cause", ["ENOSPC", "EDQUOT", "EIO"])
@pytest.mark.parametrize("goes_on", [False, True], ids=["killed at once", "killed later"])
def test_a_write_whose_sync_fails_is_in_doubt_until_the_next_commit(start_server, stubs, tmp_path,
                                                                    failing_sync, cause, goes_on):
    store, order = tmp_path / "store", tmp_path / "errno"
    server = start_server("--data-dir", store, "--load", f"net={BACKBONE}", env={
        "LD_PRELOAD": str(failing_sync), "FAILING_SYNC": str(order),
        "ASAN_OPTIONS": os.environ["ASAN_OPTIONS"] + ":verify_asan_link_order=0"})
    replace_file(order, str(getattr(errno, cause)))
    with connect(server.address) as channel, pytest.raises(grpc.RpcError) as failed:
        Api(channel).UpdateGraph(graph="net", batch={"changes": [{"put_node": {"id": "new"}}]})
    assert failed.value.code().name == "UNAVAILABLE"
    assert "pathkeeper-unchanged" not in dict(failed.value.trailing_metadata())
    assert "may or may not take effect" in failed.value.details()
    assert ("make room" in failed.value.details()) == (cause != "EIO")
    [streamed] = server.cli.update("net", {"put_node": {"id": "new"}}, status=1)
    assert streamed["in_doubt"] and server.cli.json("info", "net")["revision"] == 1

    order.unlink()
    if goes_on:
        server.cli.run("track", "net", "london")
    server.kill()
    revision = start_server("--data-dir", store).cli.json("info", "net")["revision"]
    assert revision in ([1] if goes_on else [1, 2])


@pytest.mark.parametrize("megabytes", [4, 24])
def test_a_store_that_has_filled_its_own_volume_can_make_room(programs, stubs, tmp_path, megabytes):
    (tmp_path / "volume").mkdir()
    on_a_small_disk = tmp_path / "pathkeeperd"
    on_a_small_disk.write_text(f"""#!/bin/sh
        exec unshare -rm sh -c 'mount -t tmpfs -o size={megabytes}m none volume && exec "$@"' \\
            sh '{programs}/pathkeeperd' "$@"
    """)
    on_a_small_disk.chmod(0o755)
    if subprocess.run([on_a_small_disk, "--version"], cwd=tmp_path).returncode != 0:
        pytest.skip("needs the right to mount a tmpfs in a namespace of its own")

    server = Server(tmp_path, "--data-dir", "volume", cwd=tmp_path)
    nodes = [{"id": str(i), "label": "x" * 1000} for i in range(megabytes * 1000)]
    try:
        with connect(server.address) as channel:
            api = Api(channel)
            assert failure(api.CreateGraph, graph="huge", nodes=nodes)[0] == "RESOURCE_EXHAUSTED"
            with pytest.raises(grpc.RpcError, match="RESOURCE_EXHAUSTED"):
                for count in range(1000):
                    api.CreateGraph(graph=f"g{count}", nodes=nodes[:200])
            assert count >= 2 * megabytes  # The refused graph has given its room back.
            for name in ["g0", "g1"]:
                api.DeleteGraph(graph=name)
            api.CreateGraph(graph="again", nodes=nodes[:200])
    finally:
        server.kill()
