"""A function in a user's file, which travels to other processes and machines as source text."""

import ast
import atexit
import hashlib
import importlib.util
import shutil
import sys
import tempfile
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from solvers.errors import AlgorithmError, InputError, unknown
from solvers.text import read_text
from solvers.user.faults import describe_exception, is_library
from solvers.user.libraries import drew_since, shared_generator_states
from solvers.user.settings import Setting, with_settings
from solvers.user.source_lookup import remember_source
from solvers.user.watchdog import Hung, call_watched, time_limited

# The folders of the files that were loaded so far.
_folders: set[Path] = set()
_drew_at_loading: set["UserFile"] = set()


@dataclass(frozen=True)
class UserFile:
    path: str
    folder: str
    source: str
    # The modules beside the file that it imports, as (relative path, source).
    neighbours: tuple[tuple[str, str], ...]

    @property
    def digest(self) -> str:
        texts = [self.source, *(source for _, source in self.neighbours)]
        return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]

    @property
    def drew_at_loading(self) -> bool:
        """Whether its top level drew random numbers, so that its constants are one draw."""
        return self in _drew_at_loading


@dataclass(frozen=True)
class FileFunction:
    file: UserFile
    name: str
    settings: tuple[tuple[str, Setting], ...] = ()

    def load(self, seconds: float | None = None) -> Callable[..., Any]:
        with time_limited(seconds):
            names = vars(_module(self.file))
        if not callable(names.get(self.name)):
            defined = [
                name
                for name, value in names.items()
                if isinstance(value, types.FunctionType | type)
            ]
            raise InputError(f"{self.file.path}: {unknown('function', self.name, defined)}")
        return with_settings(names[self.name], dict(self.settings))


def read_function(path: Path, name: str, settings: Mapping[str, Setting]) -> FileFunction:
    folder, source = path.resolve().parent, read_text(path)
    neighbours: dict[str, str] = {}
    unread = [(source, folder)]
    while unread:
        for file in _imported_files(*unread.pop(), folder):
            if (relative := file.relative_to(folder).as_posix()) not in neighbours:
                neighbours[relative] = read_text(file)
                unread.append((neighbours[relative], file.parent))
    file_with_neighbours = UserFile(str(path), str(folder), source, tuple(neighbours.items()))
    return FileFunction(file_with_neighbours, name, tuple(settings.items()))


def _imported_files(source: str, package: Path, folder: Path) -> Iterator[Path]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return  # running the file reports it, with the line
    for node in nodes:
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        prefix, level = getattr(node, "module", None) or "", getattr(node, "level", 0)
        for alias in node.names:
            at = [folder, package, *package.parents][min(level, len(package.parents) + 1)]
            for part in filter(None, f"{prefix}.{alias.name}".split(".")):
                at = at / part
                for file in (at.with_suffix(".py"), at / "__init__.py"):
                    if file.is_file() and file.is_relative_to(folder):
                        yield file


@cache
def _module(file: UserFile) -> types.ModuleType:
    folder = Path(file.folder)
    if not all((folder / relative).is_file() for relative, _ in file.neighbours):
        folder = _write_neighbours(file)
    _make_importable(file, folder)
    module = types.ModuleType(f"user_algorithm_{file.digest}")
    module.__file__ = file.path
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    remember_source(file.source, file.path)
    generators = shared_generator_states()
    try:
        call_watched(exec, compile(file.source, file.path, "exec"), vars(module))
    except SyntaxError as error:
        place = f"{error.filename or file.path}, line {error.lineno}"
        raise AlgorithmError(f"{place}: SyntaxError: {error.msg}.") from None
    except (Exception, SystemExit, Hung) as error:
        raise AlgorithmError(describe_exception(error, file.path, "loading the file")) from None
    if drew_since(generators):
        _drew_at_loading.add(file)
    return module


def _make_importable(file: UserFile, folder: Path) -> None:
    """Put the folder on the path, and forget the neighbours that were imported before.

    They may have been edited since, or be another folder's modules of the same name.
    """
    for name, module in list(sys.modules.items()):
        origin = str(getattr(module, "__dict__", {}).get("__file__") or "")
        for place in {*_folders, folder} if origin and name != "__main__" else ():
            if not is_library(origin) and any(
                origin == str(place / relative) for relative, _ in file.neighbours
            ):
                del sys.modules[name]
    # Python trusts cached bytecode after an edit within one second, or if a full disk cut it short.
    for relative, _ in file.neighbours:
        with suppress(OSError):
            Path(importlib.util.cache_from_source(str(folder / relative))).unlink()
    earlier = [n for n, entry in enumerate(sys.path) if Path(entry) in _folders]
    if str(folder) not in sys.path[: min(earlier, default=len(sys.path)) + 1]:
        sys.path.insert(min(earlier, default=len(sys.path)), str(folder))
    _folders.add(folder)
    importlib.invalidate_caches()


def _write_neighbours(file: UserFile) -> Path:
    """A worker on another machine has no copy of the neighbours, so give it one."""
    folder = Path(tempfile.mkdtemp(prefix="ofal-adversary-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for relative, source in file.neighbours:
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        (folder / relative).write_text(source, encoding="utf-8")
    return folder
