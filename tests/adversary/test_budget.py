import math

import pytest

from adversary.budget import Budget
from adversary.clock import Clock

# Each command, and the section of its record that counts the trials.
COMMANDS = [
    ("search grdy -k 3 --jobs 1", "search"),
    ("search grdy -k 3 --any-layout --jobs 1", "search"),
    ("tune idas:a=-2..0,b=2 -k 3 --jobs 1", "tune"),
    ("design -k 3", "design"),
]


@pytest.mark.parametrize(("command", "section"), COMMANDS)
def test_the_trials_can_run_out_before_the_time(cli, command, section):
    record = cli(f"{command} --trials 5 --seconds 1000 --json").record
    assert record[section]["trials"] == 5


@pytest.mark.parametrize(("command", "section"), COMMANDS)
def test_the_time_can_run_out_before_the_trials(cli, command, section):
    record = cli(f"{command} --trials 1000000 --seconds 0.05 --json").record
    assert 0 < record[section]["trials"] < 1000000


def test_only_trials_alone_have_no_time_limit():
    budgets = Budget(), Budget(trials=5), Budget(seconds=2), Budget(seconds=2, trials=5)
    assert [budget.time_limit(60) for budget in budgets] == [60, math.inf, 2, 2]


def test_a_stall_ends_only_a_run_without_limits():
    budgets = Budget(), Budget(trials=5), Budget(seconds=2)
    reasons = [budget.reason_to_stop(4, Clock(), "no gain") for budget in budgets]
    assert reasons == ["no gain", None, None]
