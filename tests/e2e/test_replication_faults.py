"""Servers on etcd while servers, members, connections and answers are lost."""

import contextlib
import itertools
import json
import shutil
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import grpc
import pytest
import reference
from cluster import Etcd, Group, eventually, metric, reserve_address
from graph_model import downloaded
from harness import BACKBONE, Api, Process, connect, environment, failure, refused_start


def add_link(server, tag):
    """Each time that this applies, it makes another link."""
    link = {"source": "a", "target": "b", "tags": [tag]}
    return server.api.UpdateGraph(graph="g", batch={"changes": [{"put_link": link}]})


def create_pair(server):
    return server.api.CreateGraph(graph="g", nodes=[{"id": "a"}, {"id": "b"}])


def tags_in_order(server):
    """Generated ids count up, so these are the batches of add_link, from revision 2 on."""
    server.api.GetGraph(graph="g", min_revision_uid="latest")
    _, revision, model = downloaded(server.api, "g")
    assert len(model.links) == revision - 1
    return [model.links[f"l{i}"]["tags"][0] for i in range(revision - 1)]


def changed_nothing(error):
    assert error.code().name == "UNAVAILABLE", error
    return "pathkeeper-unchanged" in dict(error.trailing_metadata() or [])


def test_each_acknowledged_batch_appears_once_in_one_order_while_everything_is_killed(group):
    flags = ["--snapshot-after", 1, "--etcd-timeout", 3]
    servers = [group.start(*flags) for _ in range(3)]
    create_pair(servers[0])
    acknowledged, refused, done = [[] for _ in range(6)], [], threading.Event()

    def write(writer):
        for count in itertools.takewhile(lambda _: not done.is_set(), itertools.count()):
            tag = f"{writer}.{count}"
            try:
                acknowledged[writer].append((add_link(servers[writer % 3], tag).header.revision,
                                             tag))
            except grpc.RpcError as error:
                if changed_nothing(error):
                    refused.append(tag)
                time.sleep(0.02)

    def let_each_write():
        counts = [len(own) for own in acknowledged]
        eventually(lambda: any(run.done() for run in runs) or all(
            len(own) > count + 3 for own, count in zip(acknowledged, counts)))

    with ThreadPoolExecutor(6) as pool, contextlib.ExitStack() as stack:
        stack.callback(done.set)
        runs = [pool.submit(write, writer) for writer in range(6)]
        for victim in [0, 1, 2, 1]:
            let_each_write()
            leader = group.etcd.leader()
            group.etcd.kill(leader)
            servers[victim].kill()
            servers[victim] = group.start(*flags)
            let_each_write()
            group.etcd.start(leader)
    for run in runs:
        run.result()

    order = tags_in_order(servers[0])
    assert len(set(order)) == len(order) and not set(order) & set(refused)
    for own in acknowledged:
        assert own == sorted(own) and all(order[revision - 2] == tag for revision, tag in own)
    assert len({server.cli.run("export", "g", "--latest").stdout for server in servers}) == 1
    assert sum(metric(server, "journal_snapshots_total") for server in servers) > 0


def test_a_watch_moves_from_server_to_server_and_ends_with_the_right_tree(group):
    random = Random(2)
    graph = reference.random_graph(random, nodes=40, links=120)
    first = group.start()
    first.cli.load("g", graph)
    servers = [first, group.start_stale(), group.start()]
    cli = group.cli(*servers)
    watch = cli.watch("g", "n0")
    for server in servers:
        batches = [reference.random_batch(random, graph, 5) for _ in range(20)]
        revision = cli.update("g", *batches)[-1]["revision"]
        assert all(a["revision"] <= b["revision"]
                   for a, b in itertools.pairwise(watch.reach(revision).events))
        assert watch.routes == reference.routes(reference.to_networkx(graph), "n0")
        server.kill()
        assert watch.next_change()["event"] == "interrupted"
        if server is not servers[-1]:
            state = watch.next_change()
            assert (state["event"], state["revision"]) == ("state", revision)

    reasons = cli.refusal("list", status=3)
    assert all(server.address in reasons for server in servers)
    back = group.start(listen=servers[1].address)
    cli.run("health", "--wait")
    revision = back.cli.update("g", reference.random_batch(random, graph, 50))[0]["revision"]
    assert watch.reach(revision).routes == reference.routes(reference.to_networkx(graph), "n0")


def test_without_a_quorum_writes_are_unavailable_and_queries_go_on(group, programs):
    server = group.start("--load", f"net={BACKBONE}", "--etcd-timeout", 2)
    watch = group.cli(server, group.start("--etcd-timeout", 2)).watch("net", "london")
    assert metric(server, "etcd_disconnected") == 0
    group.etcd.kill(1, 2)
    eventually(lambda: metric(server, "etcd_disconnected") == 1)
    lag = metric(server, "etcd_lag_seconds")
    assert 2 <= lag < metric(server, "etcd_lag_seconds")

    for words in [["set", "net", "lon-ams", "--down"], ["set", "net", "unknown", "--down"],
                  ["track", "net", "paris"], ["drop", "net"], ["load", "other", BACKBONE]]:
        reason = server.cli.refusal(*words, status=3)
        assert "no quorum" in reason and "nothing was changed" in reason
    assert metric(server, "journal_failures_total") == 5
    assert server.cli.routes("net", "london", "--min-revision", 1) == watch.routes
    assert "no quorum" in server.cli.refusal("info", "net", "--min-revision", 2, status=3)
    server.cli.run("health")
    while "error" not in (event := watch.step()):
        pass
    assert event["event"] == "heartbeat" and "no quorum" in event["error"]

    address = reserve_address(group)
    late = Process([programs / "pathkeeperd", "--listen", address, "--metrics-listen", "",
                    "--etcd", group.etcd.addresses[0], "--etcd-prefix", group.prefix,
                    "--etcd-timeout", 0.5], environment())
    group.callback(late.kill)
    assert any("no quorum" in line for line in late.err)
    late_api = Api(group.enter_context(connect(address)))
    assert "restoring" in failure(late_api.GetGraph, graph="net")[1]

    group.etcd.start(1)
    eventually(lambda: metric(server, "etcd_disconnected") == 0)
    assert server.cli.json("set", "net", "lon-ams", "--down")["revision"] == 2
    assert watch.reach(2).routes == server.cli.routes("net", "london")
    assert any("listening on" in line for line in late.err)
    assert late_api.GetGraph(graph="net", min_revision=2).header.revision == 2
    eventually(lambda: metric(server, "etcd_lag_seconds") == 0)


def test_a_batch_that_etcd_did_not_answer_applies_exactly_once(group):
    relay, held = group.relay(), []
    server, other = group.start(through=relay), group.start("--snapshot-after", 1)
    create_pair(server)

    def bury(deliver):
        deliver()
        for i in itertools.count():
            add_link(other, f"above {i}")
            if metric(other, "journal_snapshots_total") >= 2:
                return

    for tag, actions in {
        "committed": [lambda deliver: deliver()],
        "dropped": [lambda deliver: None],
        "late": [held.append],
        "just before its retry": [held.append, lambda retry: (held[-1](), retry())],
        "overtaken": [lambda deliver: (add_link(other, "first"), held.append(deliver))],
        "trimmed": [bury],
    }.items():
        lookups = metric(server, "etcd_lookups_total")
        for action in actions:
            relay.trap("/:log/", action)
        revision = add_link(server, tag).header.revision
        assert metric(server, "etcd_lookups_total") >= lookups + len(actions)
        for deliver in held:
            deliver()
        order = tags_in_order(other)
        assert order.count(tag) == 1 and order[revision - 2] == tag
        assert tags_in_order(server) == order


def test_a_creation_or_deletion_that_arrives_late_does_nothing(group):
    relay, held = group.relay(), []
    server = group.start(through=relay)
    for action in [lambda deliver: deliver(), held.append]:
        relay.trap("/head", action)
        uid = create_pair(server).header.uid
        assert group.start().api.GetGraph(graph="g").header.uid == uid
        relay.trap("/head", action)
        server.api.DeleteGraph(graph="g")
    late_creation, late_deletion = held
    late_creation()
    assert group.keys() == [f"{group.prefix}/:format"]
    create_pair(server)
    late_deletion()
    assert add_link(server, "kept").header.revision == 2


def test_a_write_in_doubt_says_so_and_is_not_repeated_but_a_refused_one_fails_over(group):
    relay, held = group.relay(), []
    cut_off, other = group.start("--etcd-timeout", 1, through=relay), group.start()
    create_pair(other)
    cli = group.cli(cut_off, other)
    cut_off.api.GetGraph(graph="g", min_revision=1)
    add_link(other, "first")
    cut_off.api.GetGraph(graph="g", min_revision=2)
    watch = cli.watch("g", "a")

    relay.watches = False
    relay.trap("/:log/", lambda deliver: (held.append(deliver), setattr(relay, "cut", True)))
    assert "may or may not" in cli.refusal("set", "g", "l0", "--cost", 7, status=3)
    assert other.cli.json("info", "g", "--latest")["revision"] == 2
    held[0]()
    assert other.cli.costs("path", "g", "a", "b", "--min-revision", 3) == [7]
    assert watch.reach(3).routes["b"][0] == 7

    eventually(lambda: metric(cut_off, "etcd_disconnected") == 1)
    assert cli.json("info", "g")["revision"] == 2
    assert cli.json("info", "g", "--min-revision", 3)["revision"] == 3
    assert cli.json("set", "g", "l0", "--cost", 8)["revision"] == 4
    assert cli.update("g", {"link": "l0", "cost": 9})[0]["revision"] == 5
    cli.load("net", BACKBONE)
    relay.cut = False
    eventually(lambda: len(cut_off.api.ListGraphs().graphs) == 2)
    eventually(lambda: cut_off.cli.costs("path", "g", "a", "b") == [9])

    eventually(lambda: metric(cut_off, "etcd_disconnected") == 0)
    relay.trap("/:log/", lambda deliver: (deliver(), setattr(relay, "cut", True)))
    [result] = cut_off.cli.update("g", {"link": "l0", "cost": 1}, status=1)
    assert result["in_doubt"]


@pytest.mark.parametrize("compacted", [False, True])
def test_a_server_that_missed_trimmed_entries_leaves_its_watchers_no_gap(group, compacted):
    random, relay = Random(3), group.relay()
    graph = reference.random_graph(random, nodes=20, links=50)
    writer = group.start("--snapshot-after", 1)
    writer.cli.load("g", graph)
    writer.cli.load("gone", graph)
    away = group.start("--etcd-timeout", 1, through=relay)
    watch = away.cli.watch("g", "n0", "--reconnect")

    relay.cut, relay.watches = True, False
    writer.cli.run("drop", "gone")
    writer.cli.run("track", "g", "n5")
    while metric(writer, "journal_snapshots_total") < 3:
        revision = writer.cli.update("g", reference.random_batch(random, graph, 40))[0]["revision"]
    if compacted:
        eventually(lambda: not group.keys("draft/"))
        group.etcd.compact()
    relay.cut = False

    assert watch.reach(revision).routes == reference.routes(reference.to_networkx(graph), "n0")
    restarts = [event["event"] for event in watch.events if event["event"] != "update"]
    assert restarts == (["state", "interrupted", "state"] if compacted else ["state"])
    eventually(lambda: metric(away, "etcd_reloads_total") == compacted)
    eventually(lambda: [info.name for info in away.api.ListGraphs().graphs] == ["g"])
    assert away.cli.json("tree", "g", "n5")["algorithm"] == "tracked-tree"


def test_the_pieces_of_a_server_that_died_are_swept_away_and_never_published(group):
    relay, held = group.relay(), []
    doomed = group.start(through=relay)
    relay.trap("/head", lambda deliver: (held.append(deliver), doomed.kill()))
    assert "may or may not" in doomed.cli.refusal("load", "net", BACKBONE, status=3)
    assert group.keys("draft/") and group.keys("data/")
    survivor = group.start("--etcd-timeout", 0.5)
    eventually(lambda: group.keys() == [f"{group.prefix}/:format"])
    held[0]()
    assert group.keys() == [f"{group.prefix}/:format"] and not survivor.api.ListGraphs().graphs


def test_at_etcds_quota_writes_are_refused_truthfully_until_there_is_room(programs, stubs,
                                                                          tmp_path):
    with Etcd(tmp_path, "--quota-backend-bytes=1000000", size=1) as small, \
            Group(programs, small) as group:
        server = group.start("--snapshot-after", "1G")
        create_pair(server)
        bulk = {"changes": [{"patch_node": {"id": "a", "label": "x" * 1000}}] * 100}
        revision = 1
        with pytest.raises(grpc.RpcError) as full:
            while True:
                revision = server.api.UpdateGraph(graph="g", batch=bulk).header.revision
        assert full.value.code().name == "RESOURCE_EXHAUSTED"
        assert "--quota-backend-bytes" in full.value.details()
        assert group.start().cli.json("info", "g")["revision"] == revision

        server.cli.run("drop", "g")
        small.compact()
        small.ctl("defrag")
        small.ctl("alarm", "disarm")
        create_pair(server)


def test_a_server_does_not_follow_a_cluster_that_lost_its_data(programs, stubs, tmp_path):
    with Etcd(tmp_path, size=1) as single, Group(programs, single) as group:
        server = group.start("--load", f"net={BACKBONE}")
        single.kill(0)
        shutil.rmtree(tmp_path / "m0")
        single.start(0)
        server.await_log("etcd has lost writes")
        assert "restart this server" in server.cli.refusal("set", "net", "lon-ams", "--down")
        assert server.cli.routes("net", "london") and metric(server, "etcd_disconnected") == 1


def test_tls_to_etcd_checks_both_sides_and_takes_up_new_certificates(programs, stubs, tmp_path):
    def make(name, more=""):
        subprocess.run(f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                       f"-subj /CN={name} -keyout {name}.key -out {name}.crt {more}".split(),
                       cwd=tmp_path, check=True, capture_output=True)
        return tmp_path / f"{name}.crt", tmp_path / f"{name}.key"

    (ca, _), (stranger, stranger_key) = make("ca"), make("stranger")
    signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE"
    cert, key = make("member", f"{signed} -addext subjectAltName=IP:127.0.0.1")
    own, own_key = make("server", signed)
    with Etcd(tmp_path, f"--cert-file={cert}", f"--key-file={key}", f"--trusted-ca-file={ca}",
              "--client-cert-auth", size=1,
              tls=[f"--cacert={ca}", f"--cert={own}", f"--key={own_key}"]) as secure, \
            Group(programs, secure) as group:
        trusted = ["--etcd-ca", ca, "--etcd-cert", own, "--etcd-key", own_key]
        group.start(*trusted).cli.load("net", BACKBONE)
        assert group.start(*trusted).cli.json("info", "net")["nodes"] == len(
            json.loads(BACKBONE.read_text())["nodes"])

        where = ["--etcd", secure.addresses[0], "--etcd-prefix", group.prefix]
        assert "PEM" in refused_start(programs, *where, "--etcd-ca", BACKBONE)
        assert "--etcd-key" in refused_start(programs, *where, *trusted[:-1], stranger_key)
        for flags in [[], trusted[:2], ["--etcd-ca", stranger, *trusted[2:]]]:
            shut_out = Process([programs / "pathkeeperd", "--listen", "127.0.0.1:0",
                                "--metrics-listen", "", "--etcd-timeout", 0.2, *where, *flags],
                               environment())
            group.callback(shut_out.kill)
            assert "out of reach" in next(line for line in shut_out.err
                                          if "no writes until" in line or "listening on" in line)
        shutil.copy(ca, stranger)
        assert any("listening on" in line for line in shut_out.err)
