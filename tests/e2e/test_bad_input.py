"""Bad input gets the right code and a message that names it, and changes nothing."""

import gzip
import importlib
import math

import grpc
import pytest
from harness import PATIENCE, connect, failure


@pytest.fixture(autouse=True)
def nothing_changes(net):
    def state():
        graphs = [(g["name"], g["uid"], g["revision"]) for g in net.json("list")["graphs"]]
        return graphs, net.run("export", "net").stdout

    before = state()
    yield
    assert state() == before


GOOD = {"patch_link": {"id": "lon-ams", "cost": 99}}
BAD_BATCHES = [
    ({"changes": [GOOD, {"patch_link": {"id": "lon-nyc", "cost": 1}}]}, "NOT_FOUND", "lon-nyc"),
    ({"changes": [GOOD, {"patch_link": {"source": "dublin", "target": "milan", "up": False}}]},
     "NOT_FOUND", "milan"),
    ({"changes": [GOOD, {"patch_node": {"id": "oslo", "up": False}}]}, "NOT_FOUND", "oslo"),
    ({"changes": [GOOD, {"put_link": {"source": "paris", "target": "oslo"}}]}, "NOT_FOUND", "oslo"),
    ({"changes": [GOOD, {"remove_link": {"id": "lon-nyc"}}]}, "NOT_FOUND", "lon-nyc"),
    ({"changes": [{"remove_node": "paris"}, {"patch_link": {"id": "par-mad", "cost": 1}}]},
     "NOT_FOUND", "par-mad"),
    *(({"changes": [GOOD, {"patch_link": {"id": "par-mad", "cost": cost}}]},
       "INVALID_ARGUMENT", "par-mad") for cost in [math.nan, math.inf, 1e300]),
    ({"changes": [GOOD, {"patch_node": {"id": "paris", "transit_cost": -1}}]},
     "INVALID_ARGUMENT", "paris"),
    ({"changes": [GOOD, {}]}, "INVALID_ARGUMENT", "change 2"),
    ({"changes": [GOOD], "expected_revision": 77}, "ABORTED", "77"),
    ({"changes": [GOOD], "expected_uid": "other"}, "ABORTED", "other"),
]


@pytest.mark.parametrize("batch, code, item", BAD_BATCHES)
def test_bad_batch_is_refused_whole(api, batch, code, item):
    got, message = failure(api.UpdateGraph, graph="net", batch=batch)
    assert got == code and item in message


def test_stream_carries_on_after_each_bad_batch(api, cli):
    cli.run("load", "other", "-", input="a b 1\n")
    good = {"graph": "other", "batch": {"changes": [{"patch_link": {"id": "l0", "cost": 2}}]}}
    requests = [{"graph": "net", "batch": batch} for batch, _, _ in BAD_BATCHES]
    *refusals, missing, accepted = api.StreamUpdates([*requests, good | {"graph": "nope"}, good])
    names = {code.value[0]: code.name for code in grpc.StatusCode}
    for response, (_, code, item) in zip(refusals, BAD_BATCHES, strict=True):
        assert names[response.error.code] == code and item in response.error.message
        assert response.header.revision == 1
    assert names[missing.error.code] == "NOT_FOUND" and "nope" in missing.error.message
    assert not accepted.HasField("error") and accepted.header.revision == 2
    cli.run("drop", "other")


def test_stream_answers_when_a_refusal_is_ready_before_the_first_result(api, cli):
    ring = "".join(f"{i} {(i + 1) % 1000} 1\n" for i in range(1000))
    cli.run("load", "other", "-", input=ring)
    cli.run("track", "other", "--all")  # So that the first batch takes a while.
    for up in [False, True] * 3:
        batch = {"changes": [{"patch_link": {"id": "l0", "up": up}}]}
        accepted, refused = api.StreamUpdates([{"graph": "other", "batch": batch},
                                               {"graph": "no good", "batch": batch}])
        assert not accepted.HasField("error") and "no good" in refused.error.message
    cli.run("drop", "other")


def test_stream_tells_of_a_message_that_cannot_be_decoded(server, api, cli):
    cli.run("load", "other", "-", input="a b 1\n")
    messages = importlib.import_module("pathkeeper.v1.graph_service_pb2")
    good = messages.StreamUpdatesRequest(
        graph="other", batch={"changes": [{"patch_link": {"id": "l0", "cost": 2}}]}
    ).SerializeToString()
    with connect(server.address) as channel:
        stream = channel.stream_stream(
            "/pathkeeper.v1.GraphService/StreamUpdates",
            response_deserializer=messages.StreamUpdatesResponse.FromString)
        responses = stream(iter([good.replace(b"l0", b"l\xff"), good, good[:-1], good]),
                           timeout=PATIENCE)
        assert "not UTF-8" in next(responses).error.message
        assert next(responses).header.revision == 2
        code, message = failure(next, responses)
    assert code == "INVALID_ARGUMENT" and "cannot be decoded" in message
    assert api.DeleteGraph(graph="other").header.revision == 2


def test_every_call_refuses_text_that_is_not_utf8_as_an_invalid_argument(api):
    for name, (_, request) in api.methods.items():
        if name == "ListGraphs":  # Its request has no text.
            continue
        [service] = request.DESCRIPTOR.file.services_by_name.values()
        call = api.channel.stream_stream(f"/{service.full_name}/{name}")
        code, message = failure(call, iter([b"\x0a\x02\xff\n"]), timeout=PATIENCE)
        assert code == "INVALID_ARGUMENT" and "UTF-8" in message, name


def test_every_call_names_an_unknown_graph(api):
    for name, (_, request) in api.methods.items():
        if name in ("CreateGraph", "UploadGraph", "ListGraphs", "StreamUpdates"):
            continue
        values = {"graph": "nett", "source": "london", "target": "paris", "root": "london", "k": 2,
                  "bandwidth": 1, "batch": {"changes": [GOOD]}}
        fields = {k: v for k, v in values.items() if k in request.DESCRIPTOR.fields_by_name}
        code, message = failure(getattr(api, name), **fields)
        assert code == "NOT_FOUND" and "'nett'" in message and "did you mean 'net'" in message, name


ENDS = {"source": "london", "target": "paris"}


@pytest.mark.parametrize("method, fields, code, item", [
    ("ShortestPath", {"source": "londn", "target": "paris"}, "NOT_FOUND", "did you mean 'london'"),
    ("ShortestPath", {"source": "london", "target": "oslo"}, "NOT_FOUND", "oslo"),
    ("ShortestPathTree", {"root": "oslo"}, "NOT_FOUND", "oslo"),
    ("DistanceMatrix", {"targets": ["paris", "oslo"]}, "NOT_FOUND", "oslo"),
    ("TrackTree", {"root": "oslo"}, "NOT_FOUND", "oslo"),
    ("WatchTree", {"root": "oslo"}, "NOT_FOUND", "oslo"),
    ("BackupRoutes", {"root": "london", "link": "lon-nyc"}, "NOT_FOUND", "lon-nyc"),
    ("KShortestPaths", ENDS | {"k": 0}, "INVALID_ARGUMENT", "k "),
    ("WatchPaths", ENDS | {"k": 0}, "INVALID_ARGUMENT", "k "),
    ("DisjointPaths", ENDS | {"k": 0}, "INVALID_ARGUMENT", "k "),
    ("KShortestPaths", ENDS | {"k": 1, "max_cost": math.nan}, "INVALID_ARGUMENT", "cost"),
    ("SplitDemand", ENDS | {"bandwidth": math.nan}, "INVALID_ARGUMENT", "bandwidth"),
    ("ShortestPath", ENDS | {"options": {"filter": {"exclude_nodes": ["london"]}}},
     "INVALID_ARGUMENT", "london"),
    ("ShortestPath", ENDS | {"options": {"algorithm": "magic"}}, "INVALID_ARGUMENT", "magic"),
    ("WhatIf", {"root": "london", "batch": BAD_BATCHES[0][0]}, "NOT_FOUND", "lon-nyc"),
])
def test_bad_query_is_refused(api, method, fields, code, item):
    got, message = failure(getattr(api, method), graph="net", **fields)
    assert got == code and item in message


LOOP = {"id": "twice", "source": "a", "target": "a"}


@pytest.mark.parametrize("fields, code, item", [
    ({"nodes": [{"id": "twin"}, {"id": "twin"}]}, "INVALID_ARGUMENT", "twin"),
    ({"nodes": [{"id": "a"}], "links": [LOOP, LOOP]}, "INVALID_ARGUMENT", "twice"),
    ({"nodes": [{"id": "a"}], "links": [LOOP | {"cost": math.nan}]}, "INVALID_ARGUMENT", "twice"),
    ({"nodes": [{"id": "a"}], "links": [LOOP | {"target": "oslo"}]}, "NOT_FOUND", "oslo"),
    ({"graph": "no/slash"}, "INVALID_ARGUMENT", "no/slash"),
    ({"replace": False}, "ALREADY_EXISTS", "net"),
])
def test_bad_graph_replaces_nothing(api, fields, code, item):
    request = {"graph": "net", "replace": True} | fields
    for got, message in [failure(api.CreateGraph, **request),
                         failure(api.UploadGraph, [request | {"last": True}])]:
        assert got == code and item in message


def test_upload_that_is_cut_short_is_discarded(api):
    request = {"graph": "net", "replace": True, "nodes": [{"id": "a"}]}
    assert "last" in failure(api.UploadGraph, [request])[1]


@pytest.mark.parametrize("content, item", [
    (b"a b 1\nb c 2\nc d many\nd e 4\n", "line 3"),
    (b"a b 1\nb c nan\n", "line 2"),
    (b"p sp 2 2\na 1 2 5\na 2\n", "line 3"),
    (b'{"nodes": [{"id": "a"}],\n "links": [{"source": "a", ', "line 2"),
    (b'{"nodes": [{"id": "twin"}, {"id": "twin"}], "links": []}', "twin"),
    (gzip.compress(b"a b 1\n" * 1000, mtime=0)[:-12], "gzip"),
], ids=["word", "nan", "dimacs", "json", "duplicate", "gzip"])
def test_malformed_file_is_refused(cli, tmp_path, content, item):
    (tmp_path / "input").write_bytes(content)
    for mode in ["--replace", "--sync"]:
        assert item in cli.refusal("load", "net", tmp_path / "input", mode)


@pytest.mark.parametrize("line, item", [
    ("paths net london paris -k 0", "at least 1"),
    ("watch net london paris -k 0", "at least 1"),
    ("track net london --algorithm magic", "ferber-moura"),
    ("set net lon-ams --cost nan", "lon-ams"),
    ("set net lon-am --down", "did you mean 'lon-ams'"),
    ("set net lon-ams --down --expect-revision 9", "9"),
    ("update nope -", "'nope'"),
    ("update net missing.jsonl", "missing.jsonl"),
    ("load net missing.json --replace", "missing.json"),
    ("draw net london oslo -o -", "oslo"),
])
def test_refused_command_is_exit_1_with_the_reason(cli, line, item):
    assert item in cli.refusal(*line.split(), "--json")
