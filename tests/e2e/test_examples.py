"""The demo, the example programs and the transcripts in the manual do what they say."""

import re
import socket
import subprocess
import sys

import pytest
from harness import EXAMPLES, PATIENCE, ROOT, environment


def run(*command, **variables):
    result = subprocess.run(command, env=environment(**variables), capture_output=True, text=True,
                            timeout=PATIENCE, cwd=ROOT)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_demo_shows_the_main_job_and_stops_its_server(programs):
    text = " ".join(run(EXAMPLES / "demo.sh", programs).split())
    assert text.count(": update") == 3
    assert "amsterdam 35 frankfurt ams-fra paris (lon-par)" in text
    assert "1 50 london > paris > frankfurt > vienna" in text and " 3 " in text
    assert 'pathkeeper_graph_revision{graph="net"} 4' in text
    port = int(re.search(r"listening on 127\.0\.0\.1:(\d+)", text)[1])
    with socket.socket() as heir:
        heir.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        heir.bind(("127.0.0.1", port))  # Fails while anything listens there.


def test_python_controller_prints_the_routes_that_move(server, stubs):
    text = run(sys.executable, EXAMPLES / "controller.py", server.address, PYTHONPATH=str(stubs))
    assert "  prague: 30 via amsterdam -> 40 via amsterdam\n" in text
    assert text.endswith("""dub-lon fails: revision 3
  dublin: 10 via dublin -> 40 via paris
dub-par fails: revision 4
  dublin: 40 via paris -> unreachable
dub-lon is repaired: revision 5
  dublin: unreachable -> 10 via dublin
""")


def test_cc_example_keeps_a_copy_of_the_routes(programs, server):
    assert run(programs / "watch_routes", server.address).splitlines() == [
        "revision 1: c is 2 away, through b",
        "revision 2: c is 3.5 away, through b",
        "revision 3: c is 5 away, through c",
        "revision 4: c is unreachable",
    ]


def without_what_varies(text):
    return re.sub(r'[\d.]+ (µs|ms|s)\b|"(compute_seconds|uid)":[^,}]+', "", text).strip()


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/routing.md"])
def test_transcripts_in_the_manual_are_what_the_commands_print(start_server, programs, page):
    cli = start_server().cli
    env = cli.env | {"PATH": f"{programs}:{cli.env['PATH']}"}
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    (ROOT / "build").mkdir(exist_ok=True)  # As after the README's first command.
    for step in re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]:
        command, shown = step.split("\n", 1)
        result = subprocess.run(["bash", "-c", command], env=env, cwd=ROOT, encoding="utf-8",
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=PATIENCE)
        assert without_what_varies(result.stdout) == without_what_varies(shown), command
