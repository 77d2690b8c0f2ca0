"""What the release's programs offered and stored. Git has only their source, so it is recorded.

To record it again, given a build of the release and the Python code of its .proto files:

    PYTHONPATH=STUBS /usr/bin/python3 -B tests/e2e/released.py RELEASE/build/bin
"""

import json
import lzma
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import grpc
from cluster import Etcd, eventually
from google.protobuf.json_format import MessageToDict
from harness import ROOT, Api, Server, connect, environment, sample
from released_history import FOLLOW_UPS, write_history

RECORDED = ROOT / "tests/data/release-0.1"
ETCD_PREFIX = "/released"


def options_in(usage):
    """Each flag, alone and with each choice, default and variable that the help gives it."""
    found = []
    rows = re.findall(r"^  (-\S+)(.*(?:\n {8,}\S.*)*)", usage, re.MULTILINE)
    for names, text in rows:
        for flag in names.split(","):
            found.append(flag)
            found += [f"{flag} from {name}" for name in re.findall(r"\(Env:(\w+)\)", text)]
            found += [f"{flag} defaults to {value}"
                      for value in re.findall(r"\A (?!NAME=)\S+=(\S+)", text)]
            words = " ".join(text.split()[1:])
            if re.fullmatch(r"[a-z-]+(, [a-z-]+)+", words):
                found += [f"{flag} {choice}" for choice in words.split(", ")]
    return found


def help_of(programs, command):
    program, *words = command.split()
    return subprocess.check_output([programs / program, *words, "--help"], env=environment(),
                                   text=True)


def commands_of(programs):
    listed = help_of(programs, "pathkeeper").split("Examples:")[0]
    return [f"pathkeeper {name}" for name in re.findall(r"^  ([a-z-]+)  ", listed, re.MULTILINE)
            if not name.startswith("-")]


def client_variables(programs):
    """Those that the command has the names of. Its help lists only some."""
    names = re.findall(rb"(PATHKEEPER_[A-Z_]+)\0", (programs / "pathkeeper").read_bytes())
    return sorted({name.decode() for name in names})


def as_dict(message):
    return MessageToDict(message, preserving_proto_field_name=True)


def describe_tree(api, graph, tree):
    """Parents are left out, since ties leave them open."""
    if tree.HasField("error"):
        return {"error": tree.error.code}
    options = as_dict(tree.options) | {"algorithm": ""}
    try:
        pages = list(api.ShortestPathTree(graph=graph, root=tree.root, direction=tree.direction,
                                          options=options))
    except grpc.RpcError as error:  # As for a filter that names a node which has been removed.
        return {"refused": error.code().name}
    return {"answered_by": pages[-1].header.algorithm, "routes": {
        route.node: [route.distance, *sorted(f"{hop.node} by {hop.link}"
                                             for hop in route.next_hops)]
        for page in pages for route in page.routes}}


def describe(api, graph):
    """All that a client can learn of a graph, but for its uid."""
    pages = list(api.DownloadGraph(graph=graph))
    trees = {json.dumps([tree.root, tree.direction, as_dict(tree.options)], sort_keys=True):
             describe_tree(api, graph, tree)
             for page in api.ListTrees(graph=graph) for tree in page.trees if tree.tracked}
    return {"revision": pages[0].header.revision, "trees": trees,
            "nodes": {node.id: as_dict(node) for page in pages for node in page.nodes},
            "links": {link.id: as_dict(link) for page in pages for link in page.links}}


def observe(api, graph):
    """The graph before and after a batch whose effect depends on what only the store remembers."""
    before = describe(api, graph)
    reply = api.UpdateGraph(graph=graph, batch={"changes": FOLLOW_UPS[graph]})
    return {"before": before, "generated": list(reply.generated_link_ids),
            "after": describe(api, graph)}


def uids(api):
    return {graph.name: graph.uid for graph in api.ListGraphs().graphs}


def read(name):
    return lzma.decompress((RECORDED / name).read_bytes())


def write(name, content):
    text = content if isinstance(content, bytes) else json.dumps(content, indent=1).encode()
    (RECORDED / name).write_bytes(lzma.compress(text) if name.endswith(".xz") else text + b"\n")


def fill_store(programs, *flags):
    """Returns the graphs' uids."""
    server = Server(programs, "--snapshot-after", "32K", *flags)

    def snapshots():
        return sample(server.metrics(), "pathkeeper_journal_snapshots_total")

    def until_snapshot(action):
        count = snapshots()
        action()
        eventually(lambda: snapshots() > count)

    try:
        with connect(server.address) as channel:
            write_history(Api(channel), until_snapshot)
            return uids(Api(channel))
    finally:
        assert server.stop() == 0


def record(programs, folder):
    RECORDED.mkdir(exist_ok=True)
    offered = {command: options_in(help_of(programs, command))
               for command in ["pathkeeperd", "pathkeeper", *commands_of(programs)]}
    write("interface.json", {"commands": offered, "client_variables": client_variables(programs)})

    stored = {"sqlite": fill_store(programs, "--data-dir", folder / "sqlite")}
    write("journal.db.xz", (folder / "sqlite/journal.db").read_bytes())
    with Etcd(folder, size=1) as etcd:
        stored["etcd"] = fill_store(programs, "--etcd", *etcd.addresses,
                                    "--etcd-prefix", ETCD_PREFIX)
        items = json.loads(etcd.ctl("get", "--prefix", ETCD_PREFIX, "-w", "json"))["kvs"]
        write("etcd.json.xz", {item["key"]: item.get("value", "") for item in items})
    write("uids.json", stored)

    # The expected answers come from a server without a store, so they owe nothing to reading one.
    server = Server(programs)
    try:
        with connect(server.address) as channel:
            write_history(api := Api(channel), until_snapshot=lambda action: action())
            write("answers.json.xz", {graph: observe(api, graph) for graph in uids(api)})
    finally:
        server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
