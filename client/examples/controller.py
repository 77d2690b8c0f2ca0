"""A small controller: streams link changes to pathkeeperd and prints the routes that move.

Generate the stubs, and run it against a server:

    mkdir -p build/python
    protoc -I proto --python_out=build/python --grpc_out=build/python \\
        --plugin=protoc-gen-grpc="$(which grpc_python_plugin)" proto/pathkeeper/v1/*.proto
    PYTHONPATH=build/python /usr/bin/python3 client/examples/controller.py 127.0.0.1:50051
"""

import argparse
import json
import queue
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
from google.protobuf.json_format import ParseDict  # type: ignore[import]
from pathkeeper.v1 import graph_pb2, graph_service_pb2, graph_service_pb2_grpc, query_pb2
from pathkeeper.v1 import tree_service_pb2, tree_service_pb2_grpc

GRAPH = "python-example"
ROOT = "london"
TELEMETRY = [
    ("fra-prg gets dearer", graph_pb2.LinkPatch(id="fra-prg", cost=30)),
    ("dub-lon fails", graph_pb2.LinkPatch(id="dub-lon", up=False)),
    ("dub-par fails", graph_pb2.LinkPatch(id="dub-par", up=False)),
    ("dub-lon is repaired", graph_pb2.LinkPatch(id="dub-lon", up=True)),
]


def describe(route: query_pb2.Route) -> str:
    return f"{route.distance:g} via {', '.join(hop.node for hop in route.next_hops) or 'itself'}"


def follow(
    events: Iterator[tree_service_pb2.WatchTreeResponse], revision: int, routes: dict[str, str]
) -> None:
    """Applies events to `routes` until they are those of `revision` or later."""
    for event in events:
        if event.kind == tree_service_pb2.EVENT_KIND_FAULT:
            print(f"  no routes for now: {event.error.message}")
        for route in event.routes:
            before, after = routes.get(route.node, "unreachable"), describe(route)
            routes[route.node] = after
            if event.kind == tree_service_pb2.EVENT_KIND_UPDATE and before != after:
                print(f"  {route.node}: {before} -> {after}")
        for node in event.removed:
            print(f"  {node}: {routes.pop(node)} -> unreachable")
        whole = event.kind != tree_service_pb2.EVENT_KIND_STATE and not event.more
        if whole and event.header.revision >= revision:
            return


def control(channel: grpc.Channel) -> None:
    graphs = graph_service_pb2_grpc.GraphServiceStub(channel)
    trees = tree_service_pb2_grpc.TreeServiceStub(channel)

    backbone = json.loads(Path(__file__).with_name("backbone.json").read_bytes())
    create = graph_service_pb2.CreateGraphRequest(graph=GRAPH, replace=True)
    created = graphs.CreateGraph(ParseDict(backbone, create, ignore_unknown_fields=True))

    # A batch that moves no route sends no update; the next heartbeat then brings its revision.
    watch = tree_service_pb2.WatchTreeRequest(graph=GRAPH, root=ROOT, heartbeat_seconds=0.2)
    events = trees.WatchTree(watch)
    routes: dict[str, str] = {}
    follow(events, created.header.revision, routes)
    print(f"{ROOT} has {len(routes)} routes")

    outbox: queue.Queue[graph_service_pb2.StreamUpdatesRequest | None] = queue.Queue()
    acknowledgements = graphs.StreamUpdates(iter(outbox.get, None))
    for news, patch in TELEMETRY:
        batch = graph_pb2.Batch(changes=[graph_pb2.Change(patch_link=patch)])
        outbox.put(graph_service_pb2.StreamUpdatesRequest(graph=GRAPH, batch=batch))
        acknowledgement = next(acknowledgements)
        if acknowledgement.HasField("error"):
            print(f"{news}: refused: {acknowledgement.error.message}")
            continue
        print(f"{news}: revision {acknowledgement.header.revision}")
        follow(events, acknowledgement.header.revision, routes)
    outbox.put(None)
    events.cancel()
    graphs.DeleteGraph(graph_service_pb2.DeleteGraphRequest(graph=GRAPH))


def main() -> None:
    parser = argparse.ArgumentParser(description="Streams changes and prints route changes.")
    parser.add_argument("server", nargs="?", default="127.0.0.1:50051", metavar="HOST:PORT")
    server = parser.parse_args().server
    with grpc.insecure_channel(server, options=[("grpc.enable_http_proxy", 0)]) as channel:
        try:
            control(channel)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
