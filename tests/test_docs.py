import json
import re
import subprocess

import pytest

import adversary
from adversary.report.checked_folder import read_folder
from adversary.report.summaries.best_possible import brackets_of, by_k_table
from tests.references import RESULTS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def run_console(cli, block):
    """Each line shown must be in the output. A comment gives the status if it is not 0."""
    for step in block.split("$ ")[1:]:
        command, *shown = step.splitlines()
        command, _, status = command.partition("  # exit ")
        if command == "make search":  # too long to run here, so compare with what it last wrote
            written = (RESULTS / "tables/summary.txt").read_text().splitlines()
            assert shown
            assert shown == [line for line in written if line in shown]
            continue
        outcome = cli(command.removeprefix("adversary "))
        assert outcome.status == int(status or 0), outcome.err
        assert set(words("\n".join(shown))) <= set(words(outcome.out)), outcome.out


@each_page
def test_the_commands_and_the_code(cli, write, page):
    text = page.read_text()
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if named := re.match(r"# file: (\S+)\n", block):
            write(named[1], block[named.end() :])
        elif language == "console":
            run_console(cli, block)
        elif language == "python":
            exec(block, {"__name__": "__main__"})
        elif language == "json":
            assert adversary.verify(json.loads(block))
    for target in set(re.findall(r"(?m)(?:`|^|\$ )make ([\w-]+)", text)):
        subprocess.run(["make", "-n", "-C", ROOT, target], check=True, capture_output=True)


def anchors(page):
    """The names by which GitHub links to the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)", page.read_text()):
        assert (page.parent / target).exists(), target
        assert not anchor or anchor in anchors(page.parent / target), f"{target}#{anchor}"


def test_the_readmes_brackets_are_those_of_the_records():
    true = by_k_table(brackets_of(read_folder(RESULTS).rows)).cells
    lines = re.findall(r"(?m)^\| \d+ \|.*", PAGES[0].read_text())
    assert [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines] == true
