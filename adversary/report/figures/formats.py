"""The file formats of figures, told by the file's suffix."""

from pathlib import Path
from typing import Any

from solvers.errors import InputError

# Each format, with the metadata to leave out so that the same figure gives the same bytes.
IMAGE_FORMATS: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
TIKZ_FORMATS = ("tex", "tikz")
_UNSUPPORTED_FORMATS = ("bmp", "eps", "gif", "jpeg", "jpg", "pgf", "ps", "tif", "tiff", "webp")


def names_a_figure(path: Path) -> bool:
    """Whether a picture is meant, even if it is in a format that cannot be written."""
    return path.suffix[1:].lower() in (*IMAGE_FORMATS, *TIKZ_FORMATS, *_UNSUPPORTED_FORMATS)


def figure_format(path: Path, allow_tikz: bool = True) -> str:
    """The suffix without its dot. Raises InputError if it is no format that can be written."""
    suffix = path.suffix[1:].lower()
    if suffix in IMAGE_FORMATS or (allow_tikz and suffix in TIKZ_FORMATS):
        return suffix
    allowed = ".svg, .pdf, .png or .tex (TikZ)" if allow_tikz else ".svg, .pdf or .png"
    raise InputError(f"{path}: a figure's name must end in {allowed}.")
