"""Tokens: who may make which call, on which graph, and what the others learn."""

import hashlib
import queue

import grpc
import pytest
from harness import (BACKBONE, PATIENCE, Cli, Server, connect, failure, refused_start,
                     replace_file, sample)

OWNER, READER, NEIGHBOUR, WRONG = (f"secret-{word}-0123456789" for word in ["a", "b", "c", "d"])
TOKENS = f"""# Comments and blank lines are fine.

{OWNER} read-write core-* lab?
{READER}\tread-only core-*  # So is a tab.
sha256:{hashlib.sha256(NEIGHBOUR.encode()).hexdigest()} read-write edge
{NEIGHBOUR} read-only shared
"""
REFLECTION = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
SERVING = b"\x08\x01"

LINKS = [{"id": a + b, "source": a, "target": b, "bandwidth": 9} for a, b in ["ab", "bc", "ac"]]
GRAPH = {"links": LINKS, "create_missing_nodes": True, "replace": True}
BATCH = {"changes": [{"patch_link": {"id": "ab", "cost": 7}}]}
# Enough to make any request valid. Each takes the fields that it has.
FIELDS = GRAPH | {"last": True, "source": "a", "target": "c", "root": "a", "k": 2, "bandwidth": 1,
                  "batch": BATCH}
# A new call is taken to write, and so to be closed to readers, until it is listed here.
READS = {"GetGraph", "ListGraphs", "DownloadGraph", "ShortestPath", "KShortestPaths",
         "ShortestPathTree", "DistanceMatrix", "DisjointPaths", "ReplacementPaths", "SplitDemand",
         "BackupRoutes", "WhatIf", "ListTrees", "WatchTree", "WatchPaths"}


def bearer(token):
    return [("authorization", f"Bearer {token}")] if token else None


@pytest.fixture
def tokens(tmp_path):
    (tmp_path / "tokens").write_text(TOKENS)
    return tmp_path / "tokens"


@pytest.fixture
def server(programs, tokens):
    """Even with gRPC's tracing on, its log never holds a token."""
    loads = [f"--load={name}={BACKBONE}" for name in ["core-eu", "edge", "shared"]]
    locked = Server(programs, "--tokens", tokens, *loads,
                    env={"GRPC_TRACE": "http,api", "GRPC_VERBOSITY": "debug"})
    yield locked
    assert locked.stop() == 0
    list(locked.err)
    assert "secret-" not in "".join(locked.err.seen)


def attempt(api, name, graph, token):
    """The code and message of a call's first answer, be it a status or a refused batch."""
    method, request = api.methods[name]
    fields = {key: value for key, value in (FIELDS | {"graph": graph}).items()
              if key in request.DESCRIPTOR.fields_by_name}
    streams = isinstance(method, (grpc.StreamUnaryMultiCallable, grpc.StreamStreamMultiCallable))
    try:
        reply = getattr(api, name)(**{"stream": [fields]} if streams else fields,
                                   metadata=bearer(token))
        if isinstance(reply, grpc.Call):
            call, reply = reply, next(reply)
            call.cancel()
    except grpc.RpcError as error:
        return error.code().name, error.details()
    if not getattr(getattr(reply, "error", None), "code", 0):
        return "OK", ""
    assert not (reply.header.uid or reply.header.revision)
    names = {code.value[0]: code.name for code in grpc.StatusCode}
    return names[reply.error.code], reply.error.message


def test_every_call_gives_each_token_exactly_what_it_should(server, api):
    def state():
        info = api.GetGraph(graph="core-x", metadata=bearer(OWNER)).info
        trees = next(api.ListTrees(graph="core-x", metadata=bearer(OWNER))).trees
        return info.uid, info.revision, [tree.root for tree in trees if tree.tracked]

    assert READS < set(api.methods)
    for name in api.methods:
        api.CreateGraph(graph="core-x", **GRAPH, metadata=bearer(OWNER))
        if name != "TrackTree":
            api.TrackTree(graph="core-x", root="a", metadata=bearer(OWNER))
        before = state()
        for token, expected in [
            (None, "UNAUTHENTICATED"), (WRONG, "UNAUTHENTICATED"), (OWNER[:-1], "UNAUTHENTICATED"),
            (NEIGHBOUR, "OK" if name == "ListGraphs" else "PERMISSION_DENIED"),
            (READER, "OK" if name in READS else "PERMISSION_DENIED"),
        ]:
            code, message = attempt(api, name, "core-x", token)
            assert code == expected and "secret-" not in message, (name, token, message)
            assert state() == before, (name, token)
            if code != "OK":  # The answer is the same for a graph that does not exist.
                assert attempt(api, name, "core-y", token) == (code, message.replace("-x", "-y"))
        assert attempt(api, name, "core-x", OWNER) == ("OK", ""), name
        refused = sample(server.metrics(), "pathkeeper_calls_total", method=name,
                         code="UNAUTHENTICATED")
        assert refused == 6, name


def test_only_health_needs_no_token_and_the_server_has_no_other_service(api):
    assert api.channel.unary_unary("/grpc.health.v1.Health/Check")(b"", PATIENCE) == SERVING
    assert next(api.channel.unary_stream("/grpc.health.v1.Health/Watch")(b"", PATIENCE)) == SERVING
    reflect, list_services = api.channel.stream_stream(REFLECTION), b"\x3a\x00"
    for token in [None, WRONG]:
        code, _ = failure(reflect, iter([list_services]), PATIENCE, bearer(token))
        assert code == "UNAUTHENTICATED"
    [listing] = reflect(iter([list_services]), PATIENCE, bearer(NEIGHBOUR))
    assert listing.count(b"pathkeeper.v1.") == 3 and listing.count(b".v1") == 5
    assert b"grpc.health.v1.Health" in listing
    made_up = api.channel.unary_unary("/grpc.health.v1.Health/Check2")
    assert failure(made_up, b"", PATIENCE)[0] == "UNAUTHENTICATED"
    assert failure(made_up, b"", PATIENCE, bearer(OWNER))[0] == "UNIMPLEMENTED"


def test_listings_and_hints_show_only_what_the_token_may_read(api):
    for token, names in [(READER, ["core-eu"]), (NEIGHBOUR, ["edge", "shared"])]:
        assert [graph.name for graph in api.ListGraphs(metadata=bearer(token)).graphs] == names
    api.CreateGraph(graph="edge", **GRAPH, metadata=bearer(NEIGHBOUR))
    _, message = failure(api.GetGraph, graph="core-eo", metadata=bearer(READER))
    assert "did you mean 'core-eu'" in message
    for name, code in [("lab1", "NOT_FOUND"), ("lab12", "PERMISSION_DENIED"),
                       ("lab1\0x", "INVALID_ARGUMENT"), ("xcore-eu", "PERMISSION_DENIED")]:
        assert failure(api.GetGraph, graph=name, metadata=bearer(OWNER))[0] == code


def test_a_hint_never_names_a_graph_that_the_token_may_not_read(start_server, tokens):
    server = start_server("--tokens", tokens, "--load", f"lab12={BACKBONE}")
    server.cli.env["PATHKEEPER_TOKEN"] = OWNER
    assert "no such graph" in (refusal := server.cli.refusal("info", "lab1"))
    assert "lab12" not in refusal
    replace_file(tokens, f"{OWNER} read-only lab*")
    server.await_log("reloaded the tokens")
    assert "did you mean 'lab12'" in server.cli.refusal("info", "lab1")


def test_a_stream_that_switches_graphs_is_checked_at_each(api):
    batch = {"changes": [{"patch_link": {"id": "lon-ams", "cost": 7}}]}
    names = ["edge", "core-eu", "", "shared", "edge"]
    replies = api.StreamUpdates([{"graph": name, "batch": batch} for name in names],
                                metadata=bearer(NEIGHBOUR))
    assert [(reply.error.code, reply.header.revision) for reply in replies] == [
        (0, 2), (7, 0), (7, 0), (7, 0), (0, 3)]
    parts = [{"graph": "edge", **GRAPH}, {"graph": "core-eu", "last": True}]
    assert api.UploadGraph(parts, metadata=bearer(NEIGHBOUR)).info.name == "edge"
    info = api.GetGraph(graph="core-eu", metadata=bearer(READER)).info
    assert (info.revision, info.nodes) == (1, 13)


@pytest.mark.usefixtures("true_memory")
def test_a_caller_without_a_token_cannot_make_the_server_hold_memory(start_server, tokens):
    server = start_server("--tokens", tokens)
    before, request = server.peak_memory(), bytes(200 << 20)
    with connect(server.address) as channel:
        for method in ["/pathkeeper.v1.GraphService/CreateGraph", REFLECTION]:
            assert failure(channel.unary_unary(method), request, PATIENCE)[0] == "UNAUTHENTICATED"
        assert channel.unary_unary("/grpc.health.v1.Health/Check")(request, PATIENCE) == SERVING
        watch = channel.unary_stream("/grpc.health.v1.Health/Watch")(request, PATIENCE)
        assert next(watch) == SERVING
    assert server.peak_memory() - before < 40 << 20


def test_tokens_reload_and_open_streams_lose_a_withdrawn_one(server, api, tokens):
    watches = [api.WatchTree(graph="core-eu", root="london", heartbeat_seconds=0.02,
                             metadata=bearer(token)) for token in [OWNER, READER]]
    batches, parts = queue.Queue(), queue.Queue()
    updates = api.StreamUpdates(iter(batches.get, None), metadata=bearer(OWNER))
    method, request = api.methods["UploadGraph"]
    upload = method.future(iter(parts.get, None), PATIENCE, bearer(OWNER))
    parts.put(request(graph="lab1", **GRAPH))
    batches.put({"graph": "core-eu"})
    assert next(updates).header.revision == 2 and all(map(next, watches))

    for broken in [f"{WRONG} read-write *\n{OWNER} readwrite *\n", "", None]:
        tokens.unlink() if broken is None else replace_file(tokens, broken)
        server.await_log("error cannot use the tokens.*the old ones stay in force")
        assert [attempt(api, "GetGraph", "core-eu", token)[0] for token in [OWNER, WRONG]] == [
            "OK", "UNAUTHENTICATED"]

    replace_file(tokens, f"{WRONG} read-only *\n{READER} read-only edge\n")
    server.await_log("reloaded the tokens")
    batches.put({"graph": "core-eu"})
    parts.put(request(last=True))
    assert [failure(list, stream)[0] for stream in [*watches, updates]] == [
        "UNAUTHENTICATED", "PERMISSION_DENIED", "UNAUTHENTICATED"]
    assert upload.exception().code().name == "UNAUTHENTICATED"
    assert [(graph.name, graph.revision) for graph in api.ListGraphs(metadata=bearer(WRONG)).graphs
            ] == [("core-eu", 2), ("edge", 1), ("shared", 1)]
    for waiting in [batches, parts]:
        waiting.put(None)


@pytest.mark.parametrize("text, words", [
    ("# none\n", "no tokens"), (f"\nread-only {OWNER} *", "line 2"),
    (f"{OWNER} read-only", "line 1"),
    ("secret-short read-only *", "at least 16"), (f"{OWNER} read-only a,b", "word 3"),
    ("sha256:abc read-only *", "64 hex"),
    (f"sha256:{hashlib.sha256().hexdigest()} read-only *", "empty token"),
])
def test_a_bad_tokens_file_stops_the_start_without_being_quoted(programs, tokens, text, words):
    tokens.write_text(text)
    log = refused_start(programs, "--tokens", tokens)
    assert words in log and "secret-" not in log


@pytest.mark.parametrize("listen", ["0.0.0.0:0", "[::]:0"])
def test_listening_beyond_loopback_is_refused_without_a_lock(programs, listen):
    assert "--allow-anonymous" in refused_start(programs, listen=listen)


def test_listening_beyond_loopback_is_allowed_with_a_lock_or_on_request(start_server, tokens):
    for flags, warning in [(["--allow-anonymous"], "can read and change every graph"),
                           (["--tokens", tokens], "in clear text")]:
        server = start_server(*flags, listen="0.0.0.0:0")
        assert warning in "".join(server.err.seen)
        server.cli.env["PATHKEEPER_TOKEN"] = OWNER
        server.cli.run("list", "--server", server.address.replace("0.0.0.0", "127.0.0.1"))
        server.kill()


def test_the_command_takes_its_token_from_a_file_or_a_variable(programs, server, cli, tmp_path):
    (file := tmp_path / "token").write_text(OWNER + "\n")
    cli.run("health")
    assert "PATHKEEPER_TOKEN" in cli.refusal("list")
    assert "PATHKEEPER_TOKEN" in cli.refusal("load", "lab1", BACKBONE)
    cli.load("lab1", BACKBONE, "--token-file", file)
    cli.env["PATHKEEPER_TOKEN"] = READER
    assert cli.watch("core-eu", "london").routes
    assert "may not change" in cli.refusal("drop", "core-eu")
    assert "secret-" not in cli.refusal("list", "--token-file", OWNER)
    assert "secret-" not in cli.refusal("list", "--token-file", tmp_path / "tokens")
    cli.env["PATHKEEPER_TOKEN_FILE"] = str(file)
    cli.run("drop", "core-eu")


def test_the_command_keeps_its_token_from_the_network_unless_told(programs, server):
    # A list of addresses counts as beyond loopback, although this one never leaves it.
    cli = Cli(programs, f"ipv4:{server.address},{server.address}", PATHKEEPER_TOKEN=OWNER)
    assert "--allow-plaintext-token" in cli.refusal("list")
    assert sample(server.metrics(), "pathkeeper_calls_total") == 0
    cli.run("health")
    cli.run("list", "--allow-plaintext-token")
