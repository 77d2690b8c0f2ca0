"""Fixtures of the end-to-end tests. To run one file:

    /usr/bin/python3 -m pytest tests/e2e/test_commands.py
"""

import contextlib
import os
import socket
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "reference")
from cluster import Etcd, Group  # noqa: E402
from harness import BACKBONE, ROOT, Api, Cli, Server, connect, generate_stubs  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--programs", type=Path, default=ROOT / "build/bin",
                     help="the folder that holds pathkeeperd and pathkeeper")


@pytest.fixture(scope="session")
def programs(request):
    return request.config.getoption("--programs").resolve()


@pytest.fixture(scope="session")
def sanitized(programs):
    """Whether the programs were built with a sanitizer, whose memory counts as theirs."""
    return b"__asan_init" in (programs / "pathkeeperd").read_bytes()


@pytest.fixture
def true_memory(sanitized):
    """For a test that depends on how much memory the server takes."""
    if sanitized:
        pytest.skip("a sanitizer's memory would be measured too")


@pytest.fixture(scope="session")
def sanitizer_reports(tmp_path_factory):
    """Sends the reports of every program to files, and returns a function that takes them."""
    folder = tmp_path_factory.mktemp("reports")
    for name in ["ASAN_OPTIONS", "UBSAN_OPTIONS"]:
        os.environ[name] = f"{os.environ.get(name, '')}:log_path={folder}/report"

    def fail_on_any():
        reports = {path: path.read_text(errors="replace") for path in folder.iterdir()}
        for path in reports:
            path.unlink()
        if reports:
            pytest.fail("\n".join(reports.values()), pytrace=False)

    yield fail_on_any
    fail_on_any()  # A file's shared server stops after its last test.


@pytest.fixture(autouse=True)
def no_sanitizer_report(sanitizer_reports):
    yield
    sanitizer_reports()


@pytest.fixture(scope="session")
def stubs(tmp_path_factory):
    """A folder, on sys.path, of the Python code generated from the .proto files."""
    folder = tmp_path_factory.mktemp("stubs")
    generate_stubs(folder)
    return folder


@pytest.fixture(scope="module")
def server(programs):
    """One server for a whole file. It must still be running at the end, and stop cleanly."""
    shared = Server(programs)
    yield shared
    assert shared.stop() == 0, "".join(shared.err.seen[-30:])


@pytest.fixture
def cli(programs, server):
    with Cli(programs, server.address) as command:
        yield command


@pytest.fixture
def api(stubs, server):
    with connect(server.address) as channel:
        yield Api(channel)


@pytest.fixture
def net(cli):
    """The command, with a fresh copy of the sample backbone loaded as "net"."""
    cli.load("net", BACKBONE)
    return cli


@pytest.fixture
def start_server(programs):
    """Starts a server of the test's own, with extra flags. Its `cli` is aimed at it."""
    with contextlib.ExitStack() as stack:

        def start(*flags, **options):
            own = Server(programs, *flags, **options)
            stack.callback(own.kill)
            own.cli = stack.enter_context(Cli(programs, own.address))
            return own

        yield start


@pytest.fixture
def idle_port():
    """A loopback socket that refuses connections or, after listen(), never answers them."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held


@pytest.fixture
def offline(programs, idle_port):
    """The command, aimed at `idle_port`."""
    with Cli(programs, "%s:%d" % idle_port.getsockname()) as command:
        yield command


@pytest.fixture(scope="module")
def etcd(tmp_path_factory):
    with Etcd(tmp_path_factory.mktemp("etcd")) as cluster:
        yield cluster


@pytest.fixture
def group(programs, stubs, etcd):
    """Servers on the file's cluster. Members that the test left down are started again."""
    with Group(programs, etcd) as servers:
        yield servers
    etcd.start(*set(range(3)) - set(etcd.members))
