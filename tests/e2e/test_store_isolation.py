"""A large graph is stored a chunk at a time, so it takes little memory and holds up no other."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cluster import Etcd, Group, eventually, metric
from harness import BACKBONE, PATIENCE, Api, connect

MEGABYTES = 32
CHUNKS = 4 * MEGABYTES
NODES = [{"id": str(i), "label": f"{i:01000}"} for i in range(1000 * MEGABYTES)]


@pytest.fixture(params=["sqlite", "etcd"])
def start(request, programs, stubs, start_server, tmp_path):
    """Starts a server, with an `api`, on the test's store."""
    with contextlib.ExitStack() as stack:
        if request.param == "etcd":
            etcd = stack.enter_context(Etcd(tmp_path, size=1))
            yield stack.enter_context(Group(programs, etcd)).start
            return

        def start_on_sqlite(*flags):
            server = start_server("--data-dir", tmp_path, *flags)
            server.api = Api(stack.enter_context(connect(server.address)))
            return server

        yield start_on_sqlite


@pytest.mark.usefixtures("true_memory")
def test_a_snapshot_takes_no_memory_in_proportion_to_its_graph(start):
    server = start("--snapshot-after", "1G")
    server.api.CreateGraph(graph="big", nodes=NODES)
    for _ in range(5 * MEGABYTES):  # A snapshot is due at twice the size of the last.
        server.api.UpdateGraph(graph="big", batch={"changes": [{"put_node": NODES[0]}] * 500})
    server.kill()

    server = start()
    Path(f"/proc/{server.popen.pid}/clear_refs").write_text("5")  # Resets the peak.
    before = server.peak_memory()
    server.api.UpdateGraph(graph="big")
    eventually(lambda: metric(server, "journal_snapshots_total") == 1)
    assert server.peak_memory() - before < 8 << 20


def test_sqlite_takes_a_large_graph_in_short_commits_and_checkpoints(start_server, stubs, tmp_path):
    """Other graphs' commits wait for one of these at most."""
    server = start_server("--data-dir", tmp_path)
    with connect(server.address) as channel:
        Api(channel).CreateGraph(graph="big", nodes=NODES)
    assert metric(server, "journal_commit_duration_seconds_count") > 0.9 * CHUNKS
    # The file keeps the greatest size that it has had, which is what one checkpoint has moved.
    assert (tmp_path / "journal.db-wal").stat().st_size < 1.5 * 2**20


def test_other_graphs_commit_while_etcd_keeps_a_piece_of_a_large_one_waiting(programs, stubs,
                                                                             tmp_path):
    arrived, released = threading.Event(), threading.Event()
    with Etcd(tmp_path, size=1) as etcd, Group(programs, etcd) as group, \
            ThreadPoolExecutor() as pool:
        relay = group.relay()
        server = group.start("--load", f"net={BACKBONE}", "--etcd-timeout", 600, through=relay)
        relay.trap(NODES[9000]["label"], lambda _: (arrived.set(), released.wait(PATIENCE)))
        creation = pool.submit(server.api.CreateGraph, graph="big", nodes=NODES)
        assert arrived.wait(PATIENCE)
        server.cli.run("set", "net", "lon-ams", "--down")
        server.cli.load("other", BACKBONE)
        assert not creation.done()
        released.set()
        assert creation.result().info.nodes == len(NODES)
        assert len(group.keys("data/")) > 0.9 * CHUNKS
