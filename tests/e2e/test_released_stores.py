"""Stores that the released server wrote open whole. released.py recorded them, and its answers."""

import base64
import json
import subprocess

import pytest
from cluster import Etcd
from harness import PATIENCE, Api, connect
from released import ETCD_PREFIX, RECORDED, describe, observe, read, uids


@pytest.fixture
def sqlite_flags(tmp_path):
    (tmp_path / "journal.db").write_bytes(read("journal.db.xz"))
    return ["--data-dir", tmp_path]


@pytest.fixture
def etcd_flags(tmp_path):
    with Etcd(tmp_path, size=1) as etcd:
        for key, value in json.loads(read("etcd.json.xz")).items():
            subprocess.run(["etcdctl", "--endpoints", *etcd.addresses, "--command-timeout=60s",
                            "put", base64.b64decode(key)], input=base64.b64decode(value),
                           env=etcd.env, check=True, capture_output=True, timeout=PATIENCE)
        yield ["--etcd", *etcd.addresses, "--etcd-prefix", ETCD_PREFIX]


@pytest.mark.usefixtures("stubs")
@pytest.mark.parametrize("store", ["sqlite", "etcd"])
def test_a_released_store_opens_whole_and_takes_further_changes(request, start_server, store):
    flags = request.getfixturevalue(f"{store}_flags")
    answers = json.loads(read("answers.json.xz"))
    server = start_server(*flags)
    with connect(server.address) as channel:
        api = Api(channel)
        assert uids(api) == json.loads((RECORDED / "uids.json").read_text())[store]
        assert uids(api).keys() == answers.keys()
        for graph, expected in answers.items():
            assert observe(api, graph) == expected, graph
    server.kill()

    # The store now has today's records after the release's.
    server = start_server(*flags)
    with connect(server.address) as channel:
        for graph, expected in answers.items():
            assert describe(Api(channel), graph) == expected["after"], graph
    server.kill()
