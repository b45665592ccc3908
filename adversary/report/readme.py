"""The README.md of a folder of records."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from adversary.report.checked_folder import CheckedFolder
from adversary.report.sections import Section, worst_case_title
from adversary.report.summaries.rows import RecordRow
from adversary.tables import Table, as_markdown, markdown_text

# A longer table is folded away, so that it does not bury what follows.
_MAX_OPEN_ROWS = 25


def readme_text(
    path: Path, folder: CheckedFolder, featured: dict[str, RecordRow], sections: list[Section]
) -> str:
    """`featured` holds the worst cases to open with, by the names of their figures."""
    parts = [
        "# Results\n",
        "Open [index.html](index.html) in a browser to step through every record. "
        "`adversary verify` checks a record, or this whole folder.\n",
    ]
    if folder.invalid:
        invalid = Table("Invalid records", [file._asdict() for file in folder.invalid])
        parts.append(as_markdown(invalid, level=2))
    for figure_name, row in featured.items():
        view = folder.views[row.record]
        parts += [
            f"## {markdown_text(worst_case_title(row))}\n",
            f"{markdown_text(view.page_data()['status'])}\n",
            f"The requests in {_link(row.record)}: {markdown_text(view.facts()['requests'])}.\n",
            f"![{markdown_text(view.title())}](figures/{figure_name}.svg)\n",
        ]
    for section in sections:
        parts += _section_parts(section)
    tables = [file for file in sorted(path.rglob("*.md")) if file.with_suffix(".csv").exists()]
    links = [_link(file.relative_to(path).as_posix()) for file in tables]
    parts += ["## Full tables\n", f"{', '.join([*links, '[LaTeX](latex/)'])}.\n"]
    return "\n".join(parts)


def _section_parts(section: Section) -> Iterator[str]:
    yield f"## {section.title}\n"
    if section.introduction:
        yield f"{section.introduction}\n"
    for _, table, plot_name, *_ in section.exhibits:
        if plot_name:
            yield f"![{table.title}](figures/{plot_name}.svg)\n"
        markdown = as_markdown(table._replace(note=markdown_text(table.note)), level=3)
        if len(table.rows) > _MAX_OPEN_ROWS:
            heading, body = markdown.split("\n", 1)
            summary = f"<summary>{len(table.rows)} rows</summary>"
            markdown = f"{heading}\n\n<details>{summary}\n{body}\n</details>\n"
        yield markdown


def _link(name: str) -> str:
    return f"[{markdown_text(name)}]({quote(name, errors='replace')})"
