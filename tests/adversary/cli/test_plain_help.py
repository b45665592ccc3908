import re

import pytest

from adversary.cli.main import app


@pytest.mark.parametrize("command", ["", *(command.name for command in app.registered_commands)])
def test_help_shows_no_type_label_and_no_braces(cli, command):
    status, out, _ = cli(f"{command} --help")
    assert status == 0
    assert "Usage: adversary" in out
    assert not re.search(r"<\w+>|[{}]", out)
