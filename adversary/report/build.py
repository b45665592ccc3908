"""`report`: index.html, README.md, figures and LaTeX tables for a folder of records."""

import re
from pathlib import Path
from urllib.parse import quote

import jinja2

from adversary.paper.comparison import Comparison
from adversary.records.files import write_atomically
from adversary.report.checked_folder import Entries, read_entries
from adversary.report.figures.ratio_plots import bracket_plots, ratio_plots
from adversary.report.figures.rendering import as_image
from adversary.report.figures.scene import COLOURS
from adversary.report.latex import as_latex
from adversary.report.summaries import worst_cases as overview
from adversary.report.summaries.best_possible import brackets_of, by_capacity, by_k
from adversary.tables import Table, as_markdown
from solvers.errors import InputError

_MARK = "<!-- Written by `adversary report`. Edits are lost when it runs again. -->"
_FEATURED_K = 6
_IN_THE_README = ("brackets", "brackets-by-capacity", "main", "capacity", "bounds")


def write_report(folder: Path) -> tuple[Path, list[str], bool]:
    """The page's path, what the user should be told, and whether records contradict each other."""
    entries, page = read_entries(folder), folder / "index.html"
    if not _ours(page):
        raise InputError(f"{page} was not written by `report`. Move it away first.")
    records = overview.records_table(entries)
    brackets = brackets_of(entries)
    tables = {
        "brackets": by_k(brackets),
        "brackets-by-capacity": by_capacity(brackets),
        "worst-cases": records,
        "main": overview.main_table(entries, records),
        "bounds": overview.certificates_table(entries),
        "capacity": overview.capacity_table(entries),
        "paper": overview.paper_table(folder),
    }
    figures, featured = bracket_plots(brackets) | ratio_plots(entries), _featured(entries)
    write_atomically(page, _page(entries, tables, figures, featured))
    if featured in entries.sequences:
        figures["worst-case"] = as_image(entries.views[featured].scene(), "svg")
    for name, figure in figures.items():
        write_atomically(folder / "figures" / f"{name}.svg", figure)
    for name, table in tables.items():
        if table.rows:
            write_atomically(folder / "latex" / f"{name}.tex", as_latex(table))
    notices = [f"{name} is listed as invalid: {reason}" for name, reason in entries.invalid]
    if _ours(readme := folder / "README.md"):
        write_atomically(readme, _readme(folder, entries, tables, list(figures)))
    else:
        notices.append(f"{readme} was not written by `report`, so it is left as it is.")
    return page, notices, entries.contradicted


def _ours(path: Path) -> bool:
    try:
        return not path.exists() or _MARK.encode() in path.read_bytes()[:500]
    except OSError:
        return False


def _featured(entries: Entries) -> str:
    """The record to open with: one with a published ratio, and small enough to follow."""

    def appeal(item: tuple[str, Comparison]) -> tuple[object, ...]:
        published, problem = item[1].published, item[1].result.problem
        exact = published.lower is not None and published.lower == published.upper
        return exact, -max(problem.capacities), -abs(problem.k - _FEATURED_K)

    if entries.sequences:
        return max(entries.sequences.items(), key=appeal)[0]
    return next(iter(entries.certificates), "")


def _link(name: str) -> str:
    return "#" + quote(name, errors="replace")


def _page(
    entries: Entries, tables: dict[str, Table], plots: dict[str, bytes], featured: str
) -> str:
    views = {
        name: {
            "title": it.title(),
            "commands": list(it.commands(entries.path(name)).items()),
            **it.page(),
        }
        for name, it in entries.views.items()
    }
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("adversary.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("index.html.jinja").render(
        mark=_MARK,
        entries=entries,
        tables=tables,
        plots={
            name: re.sub(r"(?s).*?(?=<svg)", "", it.decode(), count=1) for name, it in plots.items()
        },
        views={_link(name): view for name, view in views.items()},
        featured=_link(featured),
        link=_link,
        colours=COLOURS,
    )


def _readme(folder: Path, entries: Entries, tables: dict[str, Table], figures: list[str]) -> str:
    parts = [
        f"{_MARK}\n\n# Results\n",
        "Open [index.html](index.html) in a browser to see every record and step through it.\n",
        *(f"![{name.replace('-', ' ')}](figures/{name}.svg)\n" for name in figures),
    ]
    if others := [it for it in sorted(folder.glob("*.md")) if it.with_suffix(".csv").exists()]:
        names = (quote(it.name, errors="replace") for it in others)
        links = (f"[{name}]({name})" for name in names)
        parts.append(f"Full tables: {', '.join(links)}. LaTeX: [latex/](latex/).\n")
    invalid = Table("Invalid records", [it._asdict() for it in entries.invalid])
    shown = (invalid, *map(tables.__getitem__, _IN_THE_README))
    return "\n".join(parts + [as_markdown(table, level=2) for table in shown if table.rows])
