"""The addresses and the HTTP of --metrics-listen."""

import contextlib
import gzip
import http.client
import socket

import pytest
from harness import PATIENCE, refused_start, sample


def fetch(server, path="/metrics", method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection(server.metrics_address,
                                                       timeout=PATIENCE)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response, response.read()


@pytest.mark.parametrize("address", ["[::1]:0", "localhost:0"])
def test_it_listens_on_an_ipv6_address_or_a_name(start_server, address):
    if address.startswith("["):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            pytest.skip("needs IPv6 on the loopback interface")
    server = start_server(metrics_listen=address)
    assert server.metrics_address.startswith(address[:-1])
    assert sample(server.metrics(), "pathkeeper_build_info") == 1
    assert server.stop() == 0


@pytest.mark.parametrize("address, cause", [("::1:0", "[IPV6]:PORT"), ("127.0.0.1:{}", "in use")])
def test_an_address_that_cannot_be_used_is_refused(programs, idle_port, address, cause):
    idle_port.listen()
    address = address.format(idle_port.getsockname()[1])
    log = refused_start(programs, metrics_listen=address)
    assert cause in log and "--metrics-listen" in log


def test_it_compresses_if_asked_counts_its_scrapes_and_has_no_other_page(start_server):
    server = start_server()
    response, packed = fetch(server, "/metrics?any=1", **{"Accept-Encoding": "br, gzip"})
    assert response.getheader("Content-Encoding") == "gzip"
    assert sample(gzip.decompress(packed).decode(), "pathkeeper_build_info") == 1
    assert fetch(server, "/")[0].status == fetch(server, method="POST")[0].status == 404
    page = server.metrics()
    assert sample(page, "exposer_scrapes_total") == 1
    assert sample(page, "exposer_transferred_bytes_total") == len(packed)


def test_callers_who_send_nothing_or_nonsense_hold_up_neither_a_scrape_nor_the_stop(start_server):
    server = start_server()
    host, port = server.metrics_address.split(":")
    with contextlib.ExitStack() as stack:
        for text in [b"", b"GET /met", b"\0nonsense\r\n\r\n", b"GET /" + b"x" * 20_000]:
            stack.enter_context(socket.create_connection((host, int(port)))).sendall(text)
        assert sample(server.metrics(), "pathkeeper_build_info") == 1
        assert server.stop() == 0
