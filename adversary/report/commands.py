"""The commands that give a record again."""

import shlex

from adversary.game.strategy import Strategy
from adversary.inputs.problems import problem_flags
from adversary.records.result import Result
from adversary.report.summary import section


def commands_for(record: Result | Strategy, path: str) -> dict[str, str]:
    file, problem = shlex.quote(path), problem_flags(record.problem, path)
    commands = {"Check it": f"verify {file}", "Explain it": f"explain {file}"}
    if isinstance(record, Strategy):
        commands["Play it"] = f"play {file} grdy"
        commands["Search again (larger games need more --seconds)"] = f"game {problem}"
    elif not record.algorithm.startswith("python:"):  # a callable has no name to give a shell
        algorithm = file if "boundaries" in record.details else shlex.quote(record.algorithm)
        commands["Replay it"] = f"score {algorithm} {problem} --requests {file}"
        if search := section(record, "search"):
            options = {key: search.get(key) for key in ("seed", "trials", "sampler")}
            options["claim"] = section(record, "claim").get("formula")
            commands["Find it again"] = f"search {algorithm} {problem}{_flags(options)}"
        if design := section(record, "design"):
            options = {key: design.get(key) for key in ("seed", "trials")}
            commands["Design it again"] = f"design {problem}{_flags(options)}"
        if record.supremum is not None:
            commands["Prove it again"] = f"prove {algorithm} {problem}"
    return {purpose: f"adversary {command}" for purpose, command in commands.items()}


def _flags(options: dict[str, object]) -> str:
    given = {key: value for key, value in options.items() if value not in (None, "plans")}
    return "".join(f" --{key} {shlex.quote(str(value))}" for key, value in given.items())
