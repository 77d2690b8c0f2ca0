"""A healthy watcher."""

import threading

import grpc

from harness import PATIENCE


class TreeCopy:
    """Distances rebuilt only from the events of a WatchTree, which a thread reads as they come."""

    def __init__(self, api, **request):
        self._stream = api.WatchTree(timeout=None, heartbeat_seconds=0.1, **request)
        self._changed = threading.Condition()
        self._distances = {}
        self._revision = 0  # At which they are whole, or 0.
        self._error = None
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        kinds = None
        try:
            for event in self._stream:
                kinds = kinds or event.DESCRIPTOR.fields_by_name["kind"].enum_type.values_by_number
                kind = kinds[event.kind].name.removeprefix("EVENT_KIND_")
                with self._changed:
                    for node in event.removed:
                        del self._distances[node]
                    self._distances.update((route.node, route.distance) for route in event.routes)
                    if event.more or kind in ("STATE", "FAULT"):
                        self._revision = 0
                    elif kind != "HEARTBEAT" or self._revision:
                        self._revision = event.header.revision
                    self._changed.notify_all()
        except grpc.RpcError as error:
            with self._changed:
                self._error = error
                self._changed.notify_all()

    def at(self, revision):
        """The copy once it has that revision. Raises the error that ended the watch."""
        with self._changed:
            assert self._changed.wait_for(lambda: self._revision >= revision or self._error,
                                          PATIENCE), f"the watch never reaches {revision}"
            if self._error:
                raise self._error
            return dict(self._distances)

    def close(self):
        self._stream.cancel()
