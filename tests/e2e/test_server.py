"""The server as a process: starting, stopping, giving up on a query, and being observed."""

import queue
import re
import subprocess
import threading

import grpc
import pytest
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.empty_pb2 import Empty
from google.protobuf.json_format import MessageToDict
from google.protobuf.message_factory import MessageFactory
from harness import BACKBONE, PATIENCE, Api, Process, connect, environment, failure, sample

# The simple paths across a complete graph are too many ever to list.
CLIQUE = "".join(f"n{a} n{b} {a * b % 17 + 1}\n" for a in range(60) for b in range(a))
ENDLESS = {"graph": "clique", "source": "n0", "target": "n1", "k": 1_000_000,
           "options": {"algorithm": "yen"}, "costs_only": True}


def test_sigterm_ends_open_streams_and_exits_0_within_5_seconds(start_server, stubs):
    server = start_server("--load", f"net={BACKBONE}")
    server.cli.run("load", "clique", "-", input=CLIQUE)
    tree, paths = server.cli.watch("net", "london"), server.cli.watch("net", "london", "milan")
    update = server.cli.start("update", "net", "-", "--json")
    update.send('{"link":"lon-ams","cost":4}\n')
    assert update.next_json()["revision"] == 2
    with connect(server.address) as channel:
        api = Api(channel)
        query = api.KShortestPaths(**ENDLESS)
        next(query)
        chunks = queue.Queue()
        chunks.put({"graph": "unfinished"})
        upload = threading.Thread(target=failure, args=[api.UploadGraph, iter(chunks.get, None)])
        upload.start()
        unread = api.WatchTree(graph="net", root="paris")
        next(unread)

        server.popen.terminate()
        assert server.wait(timeout=5) == 0
        assert failure(list, unread)[0] == "UNAVAILABLE"
        chunks.put(None)
        upload.join()
    assert [client.wait() for client in [tree.process, paths.process, update]] == [3, 3, 3]


def test_watch_reconnects_to_a_restarted_server(start_server, tmp_path):
    (tmp_path / "other.txt").write_text("london oslo 7\n")
    first = start_server("--load", f"net={BACKBONE}")
    watch = first.cli.watch("net", "london", "--reconnect")
    first.kill()
    assert watch.next_change()["event"] == "interrupted"
    start_server("--load", f"net={tmp_path / 'other.txt'}", listen=first.address)
    assert watch.next_change()["event"] == "state"
    assert watch.routes == {"london": (0, set()), "oslo": (7, {("oslo", "l0")})}


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
def test_port_in_use_is_a_clear_error(programs, server, cli, flag):
    taken = server.address if flag == "--listen" else server.metrics_address
    flags = {"--listen": "127.0.0.1:0", "--metrics-listen": "127.0.0.1:0", flag: taken}
    second = Process([programs / "pathkeeperd", *sum(flags.items(), ())], environment())
    try:
        assert second.wait() == 1
    finally:
        second.kill()
    last = list(second.err)[-1]
    assert taken in last and flag in last
    cli.run("health")


def test_cancelled_and_expired_queries_free_their_workers(cli, api):
    cli.run("load", "clique", "-", input=CLIQUE)
    # If these ran on, they would hold every worker, and the last query would never be answered.
    for _ in range(20):
        query = api.KShortestPaths(**ENDLESS)
        next(query)
        query.cancel()
        assert failure(api.KShortestPaths, **ENDLESS, timeout=0.05)[0] == "DEADLINE_EXCEEDED"
    assert cli.costs("path", "clique", "n0", "n1") == [1]


def test_timeout_leaves_valid_json_with_a_true_start_of_the_listing(cli):
    cli.run("load", "clique", "-", "--replace", input=CLIQUE)
    words = ["paths", "clique", "n0", "n1", "--costs-only", "-k"]
    answer = cli.json(*words, ENDLESS["k"], "--algorithm", "yen", "--timeout", 3, status=1)
    assert answer["code"] == "DEADLINE_EXCEEDED"
    costs = [path["cost"] for path in answer["paths"]]
    assert costs == cli.costs(*words, len(costs))


def test_health_and_reflection_answer_standard_clients(api):
    # Debian has no Python stubs for these services, so the messages are written as bytes.
    check = api.channel.unary_unary("/grpc.health.v1.Health/Check")
    serving = b"\x08\x01"
    assert check(b"", timeout=PATIENCE) == serving
    assert failure(check, b"\x0a\x04none", timeout=PATIENCE)[0] == "NOT_FOUND"

    reflect = api.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    list_services, describe = b"\x3a\x00", b"\x22\x19pathkeeper.v1.PathService"
    services, file = reflect(iter([list_services, describe]), timeout=PATIENCE)
    for name in [b"GraphService", b"PathService", b"TreeService"]:
        assert b"pathkeeper.v1." + name in services
    assert b"KShortestPathsRequest" in file


def test_a_client_can_call_health_with_only_what_reflection_tells_it(api):
    def field(number, message):
        """The first of these that is a string or a message, as bytes."""
        return next(found.data for found in Empty.FromString(message).UnknownFields()
                    if found.field_number == number)

    reflect = api.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    name = "grpc.health.v1.Health"
    services, file = reflect(iter([b"\x3a\x00", b"\x22\x15" + name.encode()]), timeout=PATIENCE)
    assert services.count(name.encode()) == 1
    pool = DescriptorPool()
    pool.AddSerializedFile(field(1, field(4, file)))
    check, watch = pool.FindServiceByName(name).methods
    request, response = map(MessageFactory(pool).GetPrototype,
                            [check.input_type, check.output_type])
    asked = request(service="pathkeeper.v1.PathService").SerializeToString()
    checked = api.channel.unary_unary(f"/{name}/{check.name}")(asked, PATIENCE)
    watched = api.channel.unary_stream(f"/{name}/{watch.name}")(asked, PATIENCE)
    for answer in [checked, next(watched)]:
        assert MessageToDict(response.FromString(answer)) == {"status": "SERVING"}
    watched.cancel()


def test_generated_python_client_does_the_main_job(api):
    links = [{"id": a + b, "source": a, "target": b, "cost": cost}
             for a, b, cost in [("a", "b", 1), ("b", "c", 1), ("a", "c", 5)]]
    api.CreateGraph(graph="py", links=links, create_missing_nodes=True)
    assert api.TrackTree(graph="py", root="a").tracked_trees == 1
    watch = api.WatchTree(graph="py", root="a", heartbeat_seconds=3600)
    state, synced = next(watch), next(watch)
    assert {route.node: route.distance for route in state.routes} == {"a": 0, "b": 1, "c": 2}
    kinds = synced.DESCRIPTOR.fields_by_name["kind"].enum_type.values_by_number
    assert kinds[synced.kind].name == "EVENT_KIND_SYNCED"

    batch = {"changes": [{"patch_link": {"id": "bc", "cost": 9}}], "expected_revision": 1}
    [acknowledgement] = api.StreamUpdates([{"graph": "py", "batch": batch}])
    update = next(watch)
    assert update.header.revision == acknowledgement.header.revision == 2
    assert [(route.node, route.distance, route.link) for route in update.routes] == [("c", 5, "ac")]
    parts = api.KShortestPaths(graph="py", source="a", target="c", k=3)
    assert [path.cost for part in parts for path in part.paths] == [5, 10]

    api.DeleteGraph(graph="py")
    with pytest.raises(grpc.RpcError) as ended:
        next(watch)
    assert ended.value.code() == grpc.StatusCode.NOT_FOUND


def test_metrics_pass_promtool_count_the_work_and_go_with_their_graph(start_server):
    server = start_server()
    cli = server.cli
    cli.load("europe", BACKBONE)
    cli.run("track", "europe", "--all")
    cli.watch("europe", "london")
    cli.update("europe", [{"link": "lon-ams", "cost": 3}, {"link": "lon-par", "up": False}],
               {"link": "lon-nyc", "cost": 1}, status=1)
    cli.refusal("path", "europe", "london", "oslo")

    metrics = server.metrics()
    checked = subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True,
                             capture_output=True, timeout=PATIENCE)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    for name, value in [("graph_nodes", 13), ("graph_links", 23), ("graph_revision", 2),
                        ("tracked_trees", 13), ("watchers", 1), ("changes_applied_total", 2),
                        ("changes_refused_total", 1)]:
        assert sample(metrics, f"pathkeeper_{name}", graph="europe") == value, name
    assert sample(metrics, "process_resident_memory_bytes") > 0
    assert not re.search("london|oslo|lon-", metrics)

    cli.run("drop", "europe")
    assert "europe" not in server.metrics()
