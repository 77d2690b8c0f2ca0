"""Servers that go on running while their etcd cluster is restored from a backup."""

import contextlib
import signal

import pytest
from cluster import Etcd, Group, eventually, metric
from harness import BACKBONE


@pytest.fixture
def group(programs, stubs, tmp_path):
    with Etcd(tmp_path, size=1) as single, Group(programs, single) as servers:
        yield servers


@contextlib.contextmanager
def frozen(*servers):
    """So that they see nothing of the cluster until it has moved on."""
    for server in servers:
        server.popen.send_signal(signal.SIGSTOP)
    yield
    for server in servers:
        server.popen.send_signal(signal.SIGCONT)


def reprice(server, *costs):
    for cost in costs:
        server.cli.run("set", "net", "lon-ams", "--cost", cost)


def cost(server, *flags):
    return server.cli.costs("path", "net", "london", "amsterdam", *flags)


def pass_revision(etcd, revision):
    """Leaves what --bump-revision with --mark-compacted does, which etcd 3.4.23 lacks."""
    while etcd.revision() <= revision:
        etcd.ctl("put", "another-user", "")
    etcd.compact()


@pytest.mark.parametrize("bumped", [False, True], ids=["written past", "bumped"])
@pytest.mark.parametrize("new_costs", [[], [4, 5], [4, 5, 6]], ids=["shorter", "equal", "longer"])
def test_a_server_notices_a_log_that_is_not_the_one_it_read(group, new_costs, bumped):
    writer = group.start("--load", f"net={BACKBONE}")
    reprice(writer, 1)
    backup = group.etcd.save()
    follower = group.start()
    reprice(writer, 2, 3)
    eventually(lambda: cost(follower) == [3])
    revision = group.etcd.revision()

    with frozen(writer, follower):
        group.etcd.restore(backup)
        if bumped:
            pass_revision(group.etcd, revision)
        peer = group.start()
        reprice(peer, *new_costs)
        while group.etcd.revision() < revision:
            group.etcd.ctl("put", "another-user", "")

    assert "restart this server" in writer.cli.refusal("set", "net", "lon-ams", "--cost", 9)
    follower.await_log("etcd has lost writes")  # Though nobody has asked it anything.
    for server in [writer, follower]:
        eventually(lambda: metric(server, "etcd_disconnected") == 1)
        assert cost(server) == [3]
        assert "restart this server" in server.cli.refusal("info", "net", "--latest")
    assert cost(peer, "--latest") == cost(group.start()) == [[1, *new_costs][-1]]


def test_a_graph_that_the_backup_lacks_is_not_taken_for_deleted(group):
    server = group.start()
    backup = group.etcd.save()
    server.cli.load("net", BACKBONE)
    with frozen(server):
        group.etcd.restore(backup)
        group.start().cli.load("other", BACKBONE)
    server.await_log("etcd has lost writes")
    server.cli.run("info", "net")


def test_a_server_whose_place_was_trimmed_and_compacted_away_takes_the_new_graph(group):
    server = group.start("--load", f"net={BACKBONE}")
    backup = group.etcd.save()
    reprice(server, 1)
    with frozen(server):
        group.etcd.restore(backup)
        peer = group.start("--snapshot-after", 1)
        peer.cli.update("net", [{"link": "lon-ams", "cost": 2}] * 1000)
        eventually(lambda: metric(peer, "journal_snapshots_total") == 1)
        group.etcd.compact()
    eventually(lambda: metric(server, "etcd_reloads_total") == 1)
    assert cost(server) == [2]
    reprice(server, 3)
    assert cost(peer, "--latest") == [3]


def test_a_restore_that_loses_nothing_disturbs_no_server(group):
    writer = group.start("--load", f"net={BACKBONE}", "--snapshot-after", 1)
    follower = group.start()
    watch = follower.cli.watch("net", "london")
    writer.cli.update("net", [{"link": "lon-ams", "cost": 2}] * 1000)
    eventually(lambda: metric(writer, "journal_snapshots_total") == 1)
    follower.cli.run("info", "net", "--latest")
    group.etcd.compact()
    with frozen(writer, follower):
        group.etcd.restore(group.etcd.save())
    reprice(follower, 3)
    reprice(writer, 4)
    assert watch.reach(4).routes["amsterdam"][0] == 4
    assert metric(writer, "etcd_reloads_total") == metric(follower, "etcd_reloads_total") == 0
