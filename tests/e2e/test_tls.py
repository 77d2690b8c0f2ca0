"""TLS and mutual TLS, with certificates that openssl makes for the occasion."""

import re
import socket
import ssl
import subprocess

import pytest
from harness import BACKBONE, PATIENCE, ROOT, Cli, refused_start, replace_file


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    """Two authorities, "old" and "new", each with a server's and a client's certificate."""
    folder = tmp_path_factory.mktemp("pem")

    def openssl(words):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)

    def make(name, more=""):
        openssl(f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} "
                f"-keyout {name}.key -out {name}.crt {more}")

    for ca in ["old", "new"]:
        make(ca)
        signed = f"-CA {ca}.crt -CAkey {ca}.key -addext basicConstraints=CA:FALSE"
        make(f"{ca}-server", f"{signed} -addext subjectAltName=DNS:routes.test,IP:127.0.0.1")
        make(f"{ca}-client", signed)
    openssl("x509 -in old-server.crt -key old-server.key -days -1 -out expired.crt")
    openssl("pkey -in old-server.key -aes128 -passout pass:word -out locked.key")
    return folder


def serving(pem, cert="old-server.crt", key="old-server.key"):
    return ["--tls-cert", pem / cert, "--tls-key", pem / key]


def showing(pem, ca):
    return ["--tls-client-cert", pem / f"{ca}-client.crt",
            "--tls-client-key", pem / f"{ca}-client.key"]


def test_tls_serves_only_clients_that_speak_it_and_they_check_the_server(start_server, pem):
    server = start_server(*serving(pem))
    cli, trust = server.cli, ["--tls-ca", pem / "old.crt"]
    cli.load("net", BACKBONE, *trust)
    assert cli.json("info", "net", *trust, "--tls-server-name", "routes.test")["nodes"] == 13
    for flags, remedy in [([], "--tls"), (["--tls-ca", pem / "new.crt"], "--tls-ca"),
                          (["--tls"], "--tls-ca"),
                          ([*trust, "--tls-server-name", "other.test"], "--tls-server-name")]:
        assert remedy in cli.refusal("list", *flags, status=3).splitlines()[0]

    context = ssl.create_default_context(cafile=pem / "old.crt")
    context.set_alpn_protocols(["h2"])
    with socket.create_connection(server.address.split(":"), PATIENCE) as plain:
        with context.wrap_socket(plain, server_hostname="routes.test") as secure:
            assert secure.version() in ("TLSv1.2", "TLSv1.3")


def test_mutual_tls_wants_a_certificate_from_its_authority_and_tokens_as_well(
        programs, start_server, pem, tmp_path):
    (tmp_path / "tokens").write_text("0123456789abcdef read-only *")
    # The server's variables and the client's share one environment, as in a container.
    variables = {f"PATHKEEPER_{name}": str(value) for name, value in {
        "TLS_CERT": pem / "old-server.crt", "TLS_KEY": pem / "old-server.key",
        "TLS_CLIENT_CA": pem / "new.crt", "TOKENS": tmp_path / "tokens", "TLS_CA": pem / "old.crt",
        "TLS_CLIENT_CERT": pem / "new-client.crt", "TLS_CLIENT_KEY": pem / "new-client.key",
    }.items()}
    server = start_server(env=variables)
    for flags in [[], showing(pem, "old")]:
        assert "--tls-client-cert" in server.cli.refusal(
            "health", "--tls-ca", pem / "old.crt", *flags, status=3)
    cli = Cli(programs, server.address, **variables)
    cli.run("health")
    assert "needs a token" in cli.refusal("list")
    cli.env["PATHKEEPER_TOKEN"] = "0123456789abcdef"
    cli.run("list")
    assert "--tls-client-key" in cli.refusal("list", "--tls-client-key", pem / "old-client.key")
    assert "PEM" in cli.refusal("list", "--tls-ca", BACKBONE)


def test_certificates_reload_and_a_broken_set_leaves_the_old_in_force(start_server, pem, tmp_path):
    def install(**sources):
        for name, source in sources.items():
            replace_file(tmp_path / name, (pem / source).read_text())

    def client(ca):
        return ["--tls-ca", pem / f"{ca}.crt", *showing(pem, ca)]

    install(cert="old-server.crt", key="old-server.key", ca="old.crt")
    server = start_server(*serving(tmp_path, "cert", "key"), "--tls-client-ca", tmp_path / "ca",
                          "--load", f"net={BACKBONE}")
    watch = server.cli.watch("net", "london", *client("old"))

    install(cert="new-server.crt", ca="new.crt")
    server.await_log("--tls-key is not the key .* the old ones stay in force")
    server.cli.run("list", *client("old"))

    install(key="new-server.key")
    server.await_log("reloaded the TLS certificates")
    server.cli.run("set", "net", "lon-ams", "--down", *client("new"))
    server.cli.refusal("list", *client("old"), status=3)
    server.cli.refusal("list", "--tls-ca", pem / "new.crt", *showing(pem, "old"), status=3)
    assert watch.next_change()["revision"] == 2


def test_a_watch_reconnects_over_tls_with_its_token(start_server, pem, tmp_path):
    (tmp_path / "tokens").write_text("0123456789abcdef read-only *")
    flags = [*serving(pem), "--tokens", tmp_path / "tokens", "--load", f"net={BACKBONE}"]
    first = start_server(*flags)
    first.cli.env["PATHKEEPER_TOKEN"] = "0123456789abcdef"
    watch = first.cli.watch("net", "london", "--reconnect", "--tls-ca", pem / "old.crt")
    first.kill()
    assert watch.next_change()["event"] == "interrupted"
    start_server(*flags, listen=first.address)
    assert watch.next_change()["event"] == "state"


@pytest.mark.parametrize("files, words", [
    ({"key": "new-server.key"}, "--tls-key is not the key"), ({"key": "locked.key"}, "passphrase"),
    ({"cert": "old-server.key"}, "--tls-cert must hold"), ({"cert": "expired.crt"}, "expired at"),
    ({"cert": "absent.crt"}, "absent.crt': No such file"),
])
def test_unusable_certificates_stop_the_start_by_name(programs, pem, files, words):
    assert words in refused_start(programs, *serving(pem, **files))


def test_half_a_tls_setup_is_refused_and_tls_alone_is_no_lock(programs, pem):
    assert "both --tls-cert" in refused_start(programs, "--tls-client-ca", pem / "old.crt")
    assert "--allow-anonymous" in refused_start(programs, *serving(pem), listen="0.0.0.0:0")


def test_the_manuals_locked_down_server_works(start_server, tmp_path):
    manual = (ROOT / "docs/security.md").read_text()
    setup, commands = re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)
    subprocess.run(["bash", "-ec", setup], cwd=tmp_path, check=True, capture_output=True)
    with (tmp_path / "tokens").open("a") as tokens:
        tokens.write(re.search(r"```\n(# A token.*?)```", manual, re.DOTALL)[1])
    flags, words = (line.split()[1:] for line in commands.splitlines())
    server = start_server(*flags, "--load", f"core-eu={BACKBONE}", cwd=tmp_path)
    assert "core-eu" in server.cli.run(*words, cwd=tmp_path).stdout
