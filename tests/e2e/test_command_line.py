"""The command as a Unix citizen: usage, exit statuses, pipes, terminals and completion."""

import json
import os
import pty
import re
import resource
import shlex
import subprocess

import pytest
from harness import BACKBONE, PATIENCE, ROOT, Cli, json_lines

COMMANDS = """load list info export drop health set update path paths tree matrix track untrack
              watch disjoint detours split backups what-if draw generate completion""".split()


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_and_the_reference_has_every_flag(offline, command):
    assert re.search(rf"^  {command} ", offline.run("--help").stdout, re.MULTILINE)
    usage, examples = offline.run(command, "--help").stdout.split("Examples:")
    assert f"pathkeeper {command}" in examples
    reference = (ROOT / "docs/commands.md").read_text()
    for flag in re.findall(r"^  (?:-\w,)?(--?[\w-]+)", usage, re.MULTILINE):
        assert re.search(rf"{flag}\b", reference), flag


@pytest.mark.parametrize("line, named", [
    ("", "command"),
    ("pth g a b", "did you mean 'path'"),
    ("path g a", "TO"),
    ("path g a b c", "'c'"),
    ("path g a ''", "empty"),
    ("path g a b --metrik hops", "did you mean '--metric'"),
    ("path g a b --metric speed", "cost, delay, hops"),
    ("path g a b --timeout 0", "--timeout"),
    ("paths g a b", "-k"),
    ("paths g a b -k -1", "'-1'"),
    ("paths g a b -k 4294967296", "'4294967296'"),
    ("set g l", "nothing to set"),
    ("set g l --cost 1,5", "'1,5'"),
    ("set g l --up --down", "--down"),
    ("load g f --sync --replace", "--replace"),
    ("load g f --directed --undirected", "--directed"),
    ("track g", "--all"),
    ("untrack g a --all", "--all"),
    ("watch g a -k 2", "second node"),
    ("watch g a b --reverse", "--reverse"),
    ("split g a b --bandwidth lots", "'lots'"),
    ("export g --format pdf", "graphml"),
    ("export g -o /nonexistent/g.gml", "cannot write a .gml file"),
    ("generate grid --format csv -o /nonexistent/g.csv.gz", "cannot write a .gz file"),
    ("draw g -o /nonexistent/g.PNG", "cannot write a .png file"),
    ("draw g", "--output"),
    ("draw g a -o -", "TO"),
    ("generate gird", "did you mean 'grid'"),
])
def test_wrong_usage_is_exit_2_and_names_the_mistake(offline, line, named):
    message = offline.refusal(*shlex.split(line), status=2)
    assert named in message and "--help" in message


@pytest.mark.parametrize("line", [
    "health", "list", "path g a b", "tree g a", "watch g a", "watch g a --reconnect", "update g -",
    "load g -", "load g - --sync", "health --wait --timeout 0.2",
])
def test_unreachable_server_is_exit_3_with_its_address(offline, line):
    message = offline.refusal(*line.split(), input="a b 1\n", status=3)
    assert offline.env["PATHKEEPER_SERVER"] in message and "--server" in message


def test_server_that_never_answers_is_unreachable(offline, idle_port):
    idle_port.listen()
    assert "cannot reach" in offline.refusal("list", status=3)


def test_global_flags_work_before_or_after_the_command_and_beat_the_variable(offline, server):
    flags = ["--server", server.address, "--json", "--timeout", "1m"]
    for words in [[*flags, "health"], ["health", *flags], [*flags[:2], "health", *flags[2:]]]:
        assert json.loads(offline.run(*words).stdout)["status"] == "SERVING"


def test_proxy_is_not_used_for_loopback(programs, server, idle_port):
    proxy = "http://%s:%d" % idle_port.getsockname()
    variables = {"grpc_proxy": proxy, "http_proxy": proxy, "no_proxy": "", "no_grpc_proxy": ""}
    assert "SERVING" in Cli(programs, server.address, **variables).run("health").stdout


def test_names_may_look_like_commands_numbers_or_flags(cli):
    cli.run("load", "list", "-", input="tree -5 1\n-5 --json 2\n")
    assert cli.costs("path", "list", "tree", "-5") == [1]
    assert "tree > -5 > --json" in cli.run("path", "list", "--", "tree", "--json").stdout


def test_names_cannot_steer_a_terminal(cli, api):
    name = "x\x1b[2J\x9b\r\n\x7f\"y"
    api.CreateGraph(graph="odd", nodes=[{"id": "a"}, {"id": name, "label": name + "!"}],
                    links=[{"id": name, "source": "a", "target": name}])
    assert cli.json("path", "odd", "a", name)["paths"][0]["links"] == [name]
    for words in [["path", "odd", "a", name], ["tree", "odd", "a", "--labels"], ["matrix", "odd"],
                  ["backups", "odd", "a"], ["export", "odd"], ["tree", "odd", name + "?"], [name]]:
        for mode in [[], ["--json"]]:
            result = cli.run(*words, *mode, status=None)
            assert "[2J" in result.stdout + result.stderr
            assert not re.search("[\x1b\x9b\x7f]", result.stdout + result.stderr)


@pytest.mark.parametrize("line", ["tree net london", "export net", "watch net london", "--help"])
def test_closed_pipe_ends_quietly_and_a_full_disk_is_an_error(net, closed_pipe, line):
    assert net.run(*line.split(), stdout=closed_pipe).stderr == ""
    with open("/dev/full", "w") as full:
        assert "No space left" in net.refusal(*line.split(), stdout=full)


def test_idle_watch_notices_that_its_reader_left(net):
    script = '"$0" watch net london --json | head -n 1; exit "${PIPESTATUS[0]}"'
    result = subprocess.run(["bash", "-c", script, net.program], env=net.env, check=True,
                            capture_output=True, timeout=PATIENCE)
    assert json.loads(result.stdout)["event"] == "state"


def test_update_applies_everything_even_if_nobody_reads_the_results(net, closed_pipe):
    text = json_lines(*({"link": "lon-ams", "cost": cost} for cost in range(100)))
    net.run("update", "net", "-", input=text, stdout=closed_pipe)
    assert net.json("info", "net")["revision"] == 101


def test_file_that_cannot_be_written_whole_keeps_its_content(net, tmp_path):
    def allow_only_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    file = tmp_path / "net.json"
    file.write_text("precious")
    assert "net.json" in net.refusal("export", "net", "-o", file, preexec_fn=allow_only_small_files)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
    assert "No such file" in net.refusal("export", "net", "-o", tmp_path / "no/net.json")


def test_progress_shows_on_a_terminal_only(cli, tmp_path):
    file = tmp_path / "long.txt"
    file.write_text("".join(f"{i} {i + 1} 1\n" for i in range(40_000)))
    assert cli.run("load", "long", file).stderr == ""
    ours, theirs = pty.openpty()
    subprocess.run([cli.program, "load", "long", file, "--replace"], env=cli.env, stderr=theirs,
                   stdout=subprocess.DEVNULL, check=True, timeout=PATIENCE)
    os.write(theirs, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert re.search(rb"\rsending \[#+ +\] +\d+%.*\r +\rend$", shown)


@pytest.mark.parametrize("typed, offered", [
    ("pa", ["path", "paths"]),
    ("--json wh", ["what-if"]),
    ("tree ne", ["net"]),
    ("tree --server {address} --metric hops ne", ["net"]),
    ("tree net london --rev", ["--reverse"]),
    ("disjoint net a b --by ", ["link", "node", "srlg"]),
    ("track net --algorithm f", ["ferber-moura"]),
    ("export net --format=g", ["graphml"]),
    ("path net ", []),
    ("load net back", ["backbone.json"]),
])
def test_bash_completion(net, server, typed, offered):
    script = """source <("$0" completion); COMP_LINE=$1; COMP_POINT=${#1}
                _pathkeeper "$0"; echo "${COMPREPLY[@]}" """
    line = "pathkeeper " + typed.format(address=server.address)
    result = subprocess.run(["bash", "-c", script, net.program, line], env=net.env, text=True,
                            cwd=BACKBONE.parent, capture_output=True, timeout=PATIENCE)
    assert (result.stdout.split(), result.stderr) == (offered, "")
