import json
import re
import shutil
from pathlib import Path

import pytest

import adversary
from adversary.report.checked_folder import read_folder
from adversary.report.summaries.worst_cases import capacity_table, sequences_table
from adversary.tables import as_csv
from tests.references import RESULTS, STAR, saved

HOSTILE = "=1+1</script><img src=x onerror=alert(1)>\\input{x}$&.py:f"
HOSTILE_FILE = "@<b>#&\\'$.json"
COPIED = ("grdy/k2-c1", "grdy/k3-c1", "grdy/k3-c4", "grdy/k64-c1", "idas/k8-c1", "game/k4-c1")
COPIED += ("insensitive/k3", "solve/k4-c1", "game-randomised/k4-c1")
CLIPPED_TABLES = """[...document.querySelectorAll("table")].filter((table) => {
  const box = table.getBoundingClientRect(), frame = table.parentElement.getBoundingClientRect();
  return box.right > Math.min(frame.right, innerWidth) + 1 || box.bottom > frame.bottom + 1;
}).map((table) => table.id)"""


@pytest.fixture
def folder(tmp_path, write):
    for name in COPIED:
        write(f"results/{name}.json", (RESULTS / f"{name}.json").read_bytes())
    record = saved("grdy/k3-c1.json")
    odd = {"algorithm": HOSTILE, "search": {"estimates": [["NaN"], 3], "seed": "<i>"}, "design": 1}
    write(f"results/{HOSTILE_FILE}", json.dumps({**record, **odd}))
    write("results/false.json", json.dumps({**record, "ratio": "1234"}))
    write("results/torn.json", '{"format": 1, "kin')
    adversary.score("grdy", "hub,d,c", metric=STAR).save("results/star.json")
    wide = adversary.score("random-mpfs:seed=10", "0.4999999,1.1234567,1", servers="0,1.5,3.25,17")
    wide.save("results/random-mpfs/seed-10/a-row-with-long-cells.json")
    shutil.copy(RESULTS / "tables/paper.csv", tmp_path / "results")
    return tmp_path / "results"


def test_the_same_bytes_on_a_second_run_and_in_another_place(cli, folder, tmp_path):
    shutil.copytree(folder, moved := tmp_path / "moved" / "results")
    assert cli("report").out == "results/index.html\n"
    cli(f"report {moved}"), cli(f"report {moved}")
    for path in filter(Path.is_file, folder.rglob("*")):
        assert path.read_bytes() == (moved / path.relative_to(folder)).read_bytes(), path


def test_names_stay_text_and_invalid_records_are_listed(cli, folder):
    assert cli("report").err.count("listed as invalid") == 2
    page, readme, latex = (
        (folder / name).read_text() for name in ("index.html", "README.md", "latex/worst-cases.tex")
    )
    assert "<img" not in page + readme
    assert r"$\backslash$input" in latex
    assert "\\input" not in latex
    assert "1234" not in latex
    assert all(name in text for name in ("false.json", "torn.json") for text in (page, readme))
    table = as_csv(sequences_table(read_folder(folder).sequence_rows))
    assert "'=1+1" in table
    assert "'@<b>" in table


def test_the_readme_leads_with_the_worst_cases(cli, folder):
    cli("report")
    readme = (folder / "README.md").read_text()
    assert re.findall("(?m)^## (.*)", readme)[1:] == [
        *("The worst case of GRDY", "The worst case of IDAS", "The ratio against k"),
        *("Other algorithms", "The best possible ratio", "Full tables"),
    ]
    assert "| 64 | ≥ 251 | 251 |" in readme
    assert re.search(r"\| grdy \| a finite metric .*\| ≤ 15 \| star.json \|", readme)
    assert all((folder / figure).exists() for figure in re.findall(r"\((figures/.*)\)", readme))


def test_files_that_someone_else_wrote_are_kept(cli, refusal, folder, write):
    mine = write("results/README.md", "mine")
    assert "left as it is" in cli("report").err
    page = write("results/index.html", "mine")
    assert "Move it away" in refusal("report")
    assert mine.read_text() == page.read_text() == "mine"


def test_provably_worse_needs_a_proof_at_the_smaller_capacity(tmp_path):
    name = "work-function:gamma=3"
    adversary.search(name, k=3, capacity=2, trials=16).save("b.json")
    adversary.search(name, k=3, trials=8).save("a.json")
    assert (
        capacity_table(read_folder(tmp_path).sequence_rows).rows[0]["with more capacity"]
        == "seems worse, not proved"
    )
    adversary.prove(name, k=3).save("a.json")
    assert (
        capacity_table(read_folder(tmp_path).sequence_rows).rows[0]["with more capacity"]
        == "provably worse"
    )


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on PATH")
def test_the_page_in_a_browser(cli, folder):
    from playwright.sync_api import expect, sync_playwright

    cli("report")
    address, complaints, fetched = (folder / "index.html").as_uri(), [], set()
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        page = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=quiet
        ).new_page(viewport={"width": 1280, "height": 720})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("dialog", complaints.append)
        page.on("request", lambda request: fetched.add(request.url.partition("#")[0]))
        page.goto(address)
        for algorithm in ("IDAS", "GRDY"):
            page.click(f"#tabs a:has-text('{algorithm}')")
            expect(page.locator("#title")).to_contain_text(algorithm.lower())
            expect(page.locator("#panels h3").last).to_contain_text("The paper's construction")
            for part in ("#next", "#panels svg >> nth=0", "#panels svg >> nth=1"):
                expect(page.locator(part)).to_be_in_viewport(ratio=1)
            assert page.evaluate("scrollY") == 0
        assert page.locator("table").count() == 9
        assert page.evaluate(CLIPPED_TABLES) == []
        assert not {"`", "†"} & set(page.inner_text("body"))

        rows, first_panel = (
            page.locator("#records tbody tr:visible"),
            page.locator("#panels > *").first,
        )

        page.click("#records th:has-text('found')")
        page.click("#records th:has-text('found')")
        expect(rows.first).to_contain_text("251")
        page.fill("#filter", "grdy k=3 capacity=1")
        expect(rows).to_have_count(1)

        rows.locator("a").click()
        page.click("#first")
        expect(first_panel.locator(".server.full")).to_have_count(0)
        page.click("#next")
        page.keyboard.press("ArrowRight")
        expect(first_panel).to_contain_text("Algorithm: server 2, cost so far 3/2")
        expect(first_panel.locator(".server.full")).to_have_count(2)
        for command in page.locator("#commands code").all_text_contents():
            outcome = cli(command.removeprefix("adversary "))
            assert (outcome.status, " 7" in outcome.out) == (0, True), command

        page.fill("#filter", "onerror")
        rows.locator("a").click()
        expect(page.locator("#title")).to_contain_text(HOSTILE)
        expect(rows).to_contain_text(HOSTILE_FILE)

        page.goto(f"{address}#star.json")
        expect(first_panel.locator("svg")).to_contain_text("hub")

        page.goto(f"{address}#insensitive/k3.json")
        for request in ("7/11", "0.64"):
            page.fill("#request", request)
            page.keyboard.press("Enter")
        expect(page.locator("#served li").first).to_contain_text("server 0")
        expect(page.locator("#served li").last).to_contain_text("server 1")
        page.goto(f"{address}#game-randomised/k4-c1.json")
        expect(page.locator("#argument")).to_contain_text("Draw one of these")
        page.click("#bounds a[href='#game/k4-c1.json']")
        leaves = page.locator("#tree .leaf:visible")
        expect(leaves).to_have_count(0)
        page.locator("#tree summary").nth(1).click()
        page.locator("#tree summary").nth(2).click()
        expect(page.locator("body")).to_contain_text("(4+√73)/3")
        expect(leaves.first).to_contain_text("ratio c ALG (19-3c)/2, OPT (3c-11)/2")
        page.click("#unfold")
        expect(leaves).to_have_count(page.locator("#tree .leaf").count())

        page.set_viewport_size({"width": 360, "height": 700})
        assert "records" in page.evaluate(CLIPPED_TABLES)  # here it has to scroll sideways
        page.goto(f"{address}#grdy/k64-c1.json")
        page.wait_for_function("document.documentElement.scrollWidth <= 360")
        expect(page.locator("#invalid")).to_contain_text('"ratio" says 1234')
    assert (complaints, fetched) == ([], {address})


def test_two_versions_of_a_function_are_never_compared(write, tmp_path):
    rule = "def f(servers, i, j): return servers[i] + (servers[j] - servers[i]) / {}"
    write("own.py", rule.format(2))
    adversary.prove("own.py:f", k=3).save("a.json")
    write("own.py", rule.format(5))
    adversary.search("own.py:f", k=3, capacity=2, trials=8).save("b.json")
    rows = capacity_table(read_folder(tmp_path).sequence_rows).rows
    assert [row["with more capacity"] for row in rows] == ["one capacity only"] * 2
    assert len({row["algorithm"] for row in rows}) == 2
