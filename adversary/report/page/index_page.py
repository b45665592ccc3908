"""index.html: one file that holds its styles, its scripts and every record's data."""

from urllib.parse import quote

import jinja2

from adversary.report.checked_folder import CheckedFolder
from adversary.report.figures.rendering import inline_svg
from adversary.report.figures.scene import COLOURS
from adversary.report.sections import Section, featured_rows, worst_case_title
from adversary.tables import Table


def page_html(
    folder: CheckedFolder, sections: list[Section], appendix: dict[str, Table], marker: str
) -> str:
    """`marker` is the HTML comment that tells a later run that it may overwrite the file."""
    views = {
        _link_to(name): {
            "title": view.title(),
            "commands": list(view.commands(f"{folder.name}/{name}").items()),
            **view.page_data(),
        }
        for name, view in folder.views.items()
    }
    tabs = {_link_to(row.record): worst_case_title(row) for row in featured_rows(folder)}
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("adversary.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("index.html.jinja").render(
        marker=marker,
        folder=folder,
        sections=sections,
        appendix=appendix,
        views=views,
        tabs=tabs,
        first_link=next(iter(tabs or views), ""),
        link_to=_link_to,
        inline_svg=inline_svg,
        colours=COLOURS,
    )


def _link_to(record_name: str) -> str:
    return "#" + quote(record_name, errors="replace")
