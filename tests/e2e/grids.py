"""Square grids of two-way links with random costs. Nodes are "1", "2", ... and links "l0", ..."""

import functools
import subprocess
import tempfile
from pathlib import Path

# Without this, gRPC's client would read megabytes ahead of a reader that has stopped.
STALLING = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]

_folder = tempfile.TemporaryDirectory()


@functools.cache
def grid_file(program, nodes):
    with tempfile.NamedTemporaryFile(dir=_folder.name, suffix=".csv", delete=False) as file:
        subprocess.run([program, "generate", "grid", "-n", str(nodes), "--format", "csv"],
                       stdout=file, check=True)
    return Path(file.name)


def load_grid(cli, name, nodes, status=0):
    return cli.run("load", name, grid_file(cli.program, nodes), "--replace", "--undirected",
                   status=status)


def cost(link, value):
    return {"patch_link": {"id": f"l{link}", "cost": value}}


def one_way(name, source, target, value):
    return {"put_link": {"id": name, "source": str(source), "target": str(target), "cost": value,
                         "directed": True}}


def without_link(link):
    return {"filter": {"exclude_links": [f"l{link}"]}}


def update(api, graph, *changes):
    """The revision that the batch makes."""
    return api.UpdateGraph(graph=graph, batch={"changes": changes}).header.revision


def distances(api, graph, root, **fields):
    pages = api.ShortestPathTree(graph=graph, root=str(root), omit_next_hops=True, **fields)
    return {route.node: route.distance for page in pages for route in page.routes}
