"""`report`: index.html, README.md, figures and LaTeX tables for a folder of records."""

from pathlib import Path

from adversary.records.files import write_atomically
from adversary.report.checked_folder import read_folder
from adversary.report.page.index_page import page_html
from adversary.report.readme import readme_text
from adversary.report.sections import featured_rows, report_sections
from adversary.report.summaries.best_possible import certificates_table
from adversary.report.summaries.latex_table import as_latex
from adversary.report.summaries.worst_cases import sequences_table, statements_table
from solvers.errors import InputError

_MARKER = "<!-- Written by `adversary report`. Edits are lost when it runs again. -->"
_FEATURED_FIGURES = ("worst-case", "worst-case-2")


def write_report(path: Path) -> tuple[Path, list[str], bool]:
    """The page's path, what the user should be told, and whether records contradict each other."""
    folder, page, readme = read_folder(path), path / "index.html", path / "README.md"
    if not _may_overwrite(page):
        raise InputError(f"{page} was not written by `report`. Move it away first.")
    sections = report_sections(folder)
    exhibits = [exhibit for section in sections for exhibit in section.exhibits]
    appendix = {
        "worst-cases": sequences_table(folder.sequence_rows),
        "bounds": certificates_table(folder.bound_rows, folder.name),
        "paper": statements_table(path),
    }
    write_atomically(page, page_html(folder, sections, appendix, _MARKER))

    featured = dict(zip(_FEATURED_FIGURES, featured_rows(folder), strict=False))
    for name, row in featured.items():
        folder.views[row.record].save_figure(path / "figures" / f"{name}.svg")
    for exhibit in exhibits:
        if exhibit.plot_name:
            write_atomically(path / "figures" / f"{exhibit.plot_name}.svg", exhibit.plot_svg)
    tables = {exhibit.table_name: exhibit.table for exhibit in exhibits} | appendix
    for name, table in tables.items():
        if table.rows:
            write_atomically(path / "latex" / f"{name}.tex", as_latex(table))

    notices = [f"{name} is listed as invalid: {reason}" for name, reason in folder.invalid]
    if _may_overwrite(readme):
        write_atomically(readme, f"{_MARKER}\n\n{readme_text(path, folder, featured, sections)}")
    else:
        notices.append(f"{readme} was not written by `report`, so it is left as it is.")
    return page, notices, folder.has_contradiction


def _may_overwrite(path: Path) -> bool:
    try:
        return not path.exists() or _MARKER.encode() in path.read_bytes()[:500]
    except OSError:
        return False
