"""Every command, flag and environment variable of the release remains. released.py listed them."""

import json

import pytest
from released import RECORDED, client_variables, help_of, options_in

RELEASED = json.loads((RECORDED / "interface.json").read_text())


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_has_its_flags_choices_defaults_and_variables(programs, command):
    usage = help_of(programs, command)
    assert f"Usage: {command} " in usage
    gone = sorted(set(RELEASED["commands"][command]) - set(options_in(usage)))
    assert not gone, f"{command} has lost {gone}"


def test_the_command_knows_the_released_variables(programs):
    assert set(RELEASED["client_variables"]) <= set(client_variables(programs))
