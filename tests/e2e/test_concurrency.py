"""Writers, readers, watchers, cancellations and deletions at once. Afterwards every reply is
checked against networkx, on the graph as it stood at the uid and revision that the reply states."""

import collections
import functools
import threading
from concurrent.futures import ThreadPoolExecutor
from random import Random

import grpc
import pytest
import reference
from harness import Api, connect

NAMES = ["g0", "g1"]
NODES = [f"n{i}" for i in range(7)]
UPDATE, SYNCED, HEARTBEAT = 3, 2, 4  # EventKind.


def as_routes(routes):
    return {route.node: (route.distance, {(hop.node, hop.link) for hop in route.next_hops})
            for route in routes}


def as_paths(paths):
    return [{"cost": path.cost, "nodes": path.nodes, "links": path.links} for path in paths]


class Trial:
    """Each public method is one turn of a thread, which notes what it did or was told."""

    def __init__(self, api):
        self.api = api
        self.created = {}  # By uid.
        self.batches = collections.defaultdict(dict)  # By uid, then the revision that each made.
        self.replies = []  # Of (kind, header, question, answer).
        self.acknowledged = {}  # By uid: a revision that any later query must see.

    def replace(self, random, name=None):
        name = name or random.choice(NAMES)
        if len(self.created) >= len(NAMES) and random.random() < 0.5:
            self.api.DeleteGraph(graph=name)
        graph = reference.random_graph(random)
        made = self.api.CreateGraph(graph=name, nodes=graph["nodes"], links=graph["links"],
                                    replace=True)
        self.created[made.header.uid] = graph

    def write(self, random):
        name = random.choice(NAMES)
        batches = [[self._change(random) for _ in range(3)] for _ in range(random.choice([1, 4]))]
        requests = [{"graph": name, "batch": {"changes": batch}} for batch in batches]
        replies = (self.api.StreamUpdates(requests) if len(batches) > 1
                   else [self.api.UpdateGraph(**requests[0])])
        for batch, reply in zip(batches, replies, strict=True):
            if len(batches) == 1 or not reply.error.code:
                uid, revision = reply.header.uid, reply.header.revision
                assert self.batches[uid].setdefault(revision, batch) is batch
                self.acknowledged[uid] = revision

    def track(self, random):
        change = random.choice([self.api.TrackTree, self.api.UntrackTree])
        change(graph=random.choice(NAMES), root=random.choice(NODES))

    def read(self, random):
        name, (source, target) = random.choice(NAMES), random.sample(NODES, 2)
        floor = dict(self.acknowledged)
        if random.random() < 0.5:
            [reply] = self.api.ShortestPathTree(graph=name, root=source)
            self.replies.append(("tree", reply.header, source, as_routes(reply.routes)))
        elif random.random() < 0.5:
            reply = self.api.ShortestPath(graph=name, source=source, target=target)
            paths = as_paths([reply.path] if reply.HasField("path") else [])
            self.replies.append(("path", reply.header, (source, target, 1), paths))
        else:
            parts = list(self.api.KShortestPaths(graph=name, source=source, target=target, k=4))
            reply, paths = parts[-1], as_paths(path for part in parts for path in part.paths)
            self.replies.append(("paths", reply.header, (source, target, 4), paths))
        assert reply.header.revision >= floor.get(reply.header.uid, 1)

    def watch_tree(self, random):
        root, routes = random.choice(NODES), {}
        for event in self._events(random, self.api.WatchTree, root=root):
            for node in event.removed:
                del routes[node]
            routes.update(as_routes(event.routes))
            if event.kind in (UPDATE, SYNCED, HEARTBEAT):
                self.replies.append(("watched tree", event.header, root, dict(routes)))

    def watch_paths(self, random):
        (source, target), paths = random.sample(NODES, 2), []
        for event in self._events(random, self.api.WatchPaths, source=source, target=target, k=3):
            if event.kind not in (SYNCED, HEARTBEAT):
                paths = as_paths(event.paths)
            self.replies.append(("watched paths", event.header, (source, target, 3), paths))

    def cancel(self, random):
        name = random.choice(NAMES)
        self.api.WatchTree(graph=name, root="n0").cancel()
        walks = self.api.KShortestPaths(graph=name, source="n0", target="n1", k=10**6, walks=True)
        if random.random() < 0.2:
            next(walks)
        walks.cancel()

    def _events(self, random, call, **request):
        stream = call(graph=random.choice(NAMES), heartbeat_seconds=0.01, **request)
        revision = 0
        for _, event in zip(range(random.randint(2, 30)), stream):
            assert event.header.revision >= revision
            revision = event.header.revision
            yield event
        stream.cancel()

    @staticmethod
    def _change(random):
        """One that is valid in any state."""
        link = random.choice(reference.random_graph(random)["links"])
        return random.choice([{"put_link": link},
                              {"patch_link": {"id": link["id"], "cost": link["cost"]}},
                              {"patch_link": {"id": link["id"], "up": random.random() < 0.6}}])

    def states(self):
        """The graph at each uid and revision. No revision may be missing."""
        states = {}
        for uid, graph in self.created.items():
            links = {link["id"]: link for link in graph["links"]}
            for revision in range(1, len(self.batches[uid]) + 2):
                for change in self.batches[uid][revision] if revision > 1 else []:
                    [(kind, fields)] = change.items()
                    kept = links[fields["id"]] if kind == "patch_link" else {}
                    links[fields["id"]] = kept | fields
                states[uid, revision] = graph | {"links": list(links.values())}
        return states


@pytest.mark.parametrize("durable", [False, True])
def test_every_reply_is_right_for_its_stated_revision(start_server, stubs, tmp_path, durable):
    server = start_server(*["--data-dir", tmp_path] * durable)
    done, writes = threading.Event(), threading.Semaphore(0)

    def repeat(seed, turn):
        random = Random(seed)
        while not done.is_set():
            try:
                turn(random)
            except grpc.RpcError as error:
                assert error.code().name in ("NOT_FOUND", "ABORTED"), error.details()
            finally:
                if turn == trial.write:
                    writes.release()

    with connect(server.address) as channel, ThreadPoolExecutor(16) as pool:
        trial, random = Trial(Api(channel)), Random(1)
        for name in NAMES:
            trial.replace(random, name)
        turns = [trial.write, trial.read, trial.watch_tree, trial.watch_paths] * 3
        turns += [trial.track, trial.cancel]
        threads = [pool.submit(repeat, *each) for each in enumerate(turns)]
        try:
            for _ in range(20):
                assert all(writes.acquire(timeout=60) for _ in range(25))
                trial.replace(random)
        finally:
            done.set()
        for thread in threads:
            thread.result()
    assert server.stop() == 0

    states = trial.states()
    arcs = functools.cache(lambda stamp: reference.to_networkx(states[stamp]))
    for kind, header, question, answer in trial.replies:
        graph = arcs((header.uid, header.revision))
        if "tree" in kind:
            assert answer == reference.routes(graph, question), (kind, header)
        else:
            source, target, k = question
            reference.check_ranking(answer, reference.simple_paths(graph, source, target), k)
    counts = collections.Counter(kind for kind, *_ in trial.replies)
    assert len(counts) == 5 and len({header.uid for _, header, *_ in trial.replies}) > 10
