"""Output folders that change all at once or not at all, and never lose a file of the user's."""

import contextlib
import hashlib
import os
import shutil
import signal
import statistics
import threading
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from fwlib.errors import InputError, log, writing

MANIFEST = ".fwlib-files"  # the kind of output, then a name and a checksum for each file we wrote
LOCK = ".fwlib-lock"
DRAFT = ".fwlib-draft"
SET_ASIDE = "Your own %s is now %s."
HARMLESS = {LOCK, DRAFT, ".DS_Store", "Thumbs.db"}
CLOCK_STEP = 2  # seconds: the coarsest time that a file system records


def files_in(folder: Path) -> dict[str, Path]:
    """Every file or link below a folder, by its relative path."""
    found = sorted(path for path in folder.rglob("*") if path.is_file() or path.is_symlink())
    return {path.relative_to(folder).as_posix(): path for path in found}


def read_files(folder: Path) -> dict[str, bytes]:
    return {name: path.read_bytes() for name, path in files_in(folder).items()}


def write_files(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def claim(out: Path, kind: str, keep: bool = False) -> None:
    """Make sure that ``out`` is a folder, and is empty or holds an earlier output of this kind.

    With ``keep``, mark it as ours at once, for output that arrives piece by piece.
    """
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        found = _manifest(out)[0]
        if found != kind and any(p.name not in HARMLESS for p in out.iterdir()):
            raise InputError(
                f"{out} holds files that are not a {kind} made by fwlib, and they were left alone. "
                "Name a new or empty folder."
            )
        if keep and not found:
            (out / MANIFEST).write_text(f"{kind}\n", encoding="utf-8")


def is_whole(out: Path) -> bool:
    """Whether a folder still has every file that we wrote to it."""
    names = _manifest(out)[1]
    return bool(names) and all((out / name).exists() for name in names)


def set_aside(path: Path) -> None:
    """Rename a user's file that is in the way: ``book.docx`` becomes ``book.yours.docx``."""
    spare = path.rename(_spare_name(path))
    log.warning(SET_ASIDE, path, spare.name)


def _spare_name(path: Path) -> Path:
    names = (path.with_suffix(f".yours{n if n > 1 else ''}{path.suffix}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _manifest(out: Path) -> tuple[str, dict[str, str]]:
    """The folder's kind and our files' checksums, which are blank in a folder of release 1."""
    path = out / MANIFEST
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    kind, *lines = text.splitlines() or [""]
    return kind, {name: digest for name, _, digest in (line.partition("\t") for line in lines)}


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums_in(folder: Path) -> dict[str, str]:
    return {name: file_checksum(path) for name, path in files_in(folder).items()}


def _untouched(out: Path) -> set[str]:
    """The files that are still as we wrote them. No other file is ever replaced or removed."""
    listed = _manifest(out)[1]
    here = {}
    for name in listed:
        path = out / name
        is_inside = ".." not in Path(name).parts and not Path(name).is_absolute()
        if is_inside and path.is_file() and not path.is_symlink():
            here[name] = path
    if all(listed[name] for name in here):
        return {name for name, path in here.items() if file_checksum(path) == listed[name]}
    # Without checksums, an edited file is one that is younger than the run, or than a copy of it.
    saved = {name: path.stat().st_mtime for name, path in here.items()}
    made = max((out / MANIFEST).stat().st_mtime, statistics.median_low(saved.values()))
    return {name for name in here if saved[name] <= made + CLOCK_STEP}


@contextlib.contextmanager
def replacing(out: Path, kind: str) -> Iterator[Path]:
    """Yield a draft folder whose content replaces our files in ``out``, if the block succeeds.

    A second writer to the same folder waits for the first.
    """
    claim(out, kind)
    work = out / DRAFT
    lock = FileLock(out / LOCK)
    with contextlib.ExitStack() as stack:
        with writing(out):
            try:
                stack.enter_context(lock.acquire(blocking=False))
            except Timeout:
                log.warning("Waiting for another run that is writing to %s.", out)
                stack.enter_context(lock)
            shutil.rmtree(work, ignore_errors=True)  # left by a run that was killed
            (work / "new").mkdir(parents=True)
        stack.callback(shutil.rmtree, work, ignore_errors=True)
        yield work / "new"
        with _uninterrupted():
            _swap(work, out, kind)


def _swap(work: Path, out: Path, kind: str) -> None:
    """Move our old files out and the draft's in. If any move fails, undo those before it."""
    new = checksums_in(work / "new")
    lines = [kind, *(f"{name}\t{digest}" for name, digest in new.items())]
    (work / "new" / MANIFEST).write_text("\n".join(lines) + "\n", encoding="utf-8")
    yours = {}  # the user's files that were in the way, and their new names
    target = out  # the file in hand, for the error
    with contextlib.ExitStack() as undo:
        try:
            old = _manifest(out)[1]
            ours = _untouched(out)
            same = {name for name in ours if old[name] == new.get(name)}
            for i, name in enumerate(sorted(ours - same)):
                target = out / name
                _move(target, work / str(i), undo)
            for name, digest in new.items():
                target = out / name
                if name in same or (target.is_file() and file_checksum(target) == digest):
                    continue
                if os.path.lexists(target):
                    yours[target] = _spare_name(target)
                    _move(target, yours[target], undo)
                _move(work / "new" / name, target, undo)
            target = out / MANIFEST
            (work / "new" / MANIFEST).replace(target)
        except OSError as error:
            raise InputError(
                f"Cannot replace {target} ({error.strerror}), so {out} was left as it was. Close "
                "the file if it is open, check that its folder can be written to, and run again."
            ) from None
        undo.pop_all()

    for path, spare in yours.items():
        log.warning(SET_ASIDE, path, spare.name)
    emptied = {parent for name in ours - set(new) for parent in Path(name).parents[:-1]}
    for parent in sorted(emptied, reverse=True):
        with contextlib.suppress(OSError):
            (out / parent).rmdir()  # only if nothing is left in it


def _move(source: Path, to: Path, undo: contextlib.ExitStack) -> None:
    """Move a file, making the folders that it needs, and add the reverse steps to ``undo``."""
    for folder in reversed(to.parents):
        if not folder.is_dir():
            folder.mkdir()
            undo.callback(folder.rmdir)
    source.replace(to)
    undo.callback(to.replace, source)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and a request to end. Only the main thread gets either."""
    is_main = threading.current_thread() is threading.main_thread()
    stops = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
