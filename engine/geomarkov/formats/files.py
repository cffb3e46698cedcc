"""Reading text however it was saved, and writing so that a failure leaves nothing half done."""

import codecs
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geomarkov.errors import InputError
from geomarkov.formats.drafts import draft_path, remove_abandoned_drafts, remove_draft
from geomarkov.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def read_bytes(path: PathLike) -> bytes:
    """Return a file's contents, refusing one that is missing, unreadable or over the limit."""
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of 2 GB. Split it.")
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Check the name and folder.") from None


def read_text(path: PathLike, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return a file's text with plain line ends, and a note if its encoding had to be guessed."""
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, path: str, encoding: str | None = None) -> tuple[str, list[str]]:
    notes, marked = [], encoding or _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except LookupError:
        raise InputError(f'there is no encoding "{encoding}". Give one such as utf-8 or cp1252.') from None
    except UnicodeError:
        if b"\0" in data and not marked:
            raise InputError(f"{path}: this is not a text file. Save the table as CSV and try again.") from None
        if marked:
            raise InputError(f"{path}: it is not valid {marked} text. Save it again as UTF-8.") from None
        text = data.decode("utf-8", errors="replace")
        faults = text.count("\ufffd")
        if 2 * faults <= len(text) - len(text.encode("ascii", "ignore")) - faults:
            notes.append(f"Bytes that are not UTF-8 were read as \ufffd: {faults}. Check names that have accents.")
        else:
            guess = _legacy_encoding(data)
            text = data.decode(guess, errors="replace")
            notes.append(f"The text is not UTF-8, and was read as {guess}. Check names that have accents.")
    if "\0" in text or data.startswith((b"PK\x03\x04", b"%PDF")):
        raise InputError(f"{path}: this is not a text file. Save the table as CSV and try again.")
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Check that it was saved in full.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and not odd.count(0) else None


def _legacy_encoding(data: bytes) -> str:
    """Guess a code page from the lines that are not ASCII. A few accents among Latin letters mean Western."""
    sample = b"\n".join(line for line in data[:2_000_000].splitlines() if not line.isascii())[:100_000]
    if not any(min(sample[i : i + 3]) > 127 for i in range(len(sample) - 2)):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else "cp1252"


def refuse_existing(path: PathLike, overwrite: bool) -> None:
    if not overwrite and os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{path}: it exists already. Choose another name, or replace it with --force.")


def refuse_input(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse an output that would take the place of something that the same command reads.

    Parameters
    ----------
    output
        The file or folder that is about to be written or replaced.
    inputs
        The files and folders that are read. Those that do not exist are passed over.

    Raises
    ------
    InputError
        If the output is one of the inputs, or a folder that holds one, under whatever name or link.
    """
    for source in inputs:
        if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            continue
        if _same_file(output, source):
            raise InputError(f"{output}: writing it would destroy the input {source}. Choose another name.")
        # An input that is a link can be lost in two places: where the link lies, and where it leads.
        folder = Path(source).parent.resolve()
        holders = [folder, *folder.parents, *Path(source).resolve().parents]
        if any(_same_file(output, holder) for holder in holders):
            raise InputError(f"{output}: this folder holds the input {source}. Choose another name.")


def _same_file(first: PathLike, second: PathLike) -> bool:
    """Tell whether two names lead to one file, as links do, and as names in other case do on some disks."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return False


def _may_write(path: Path) -> bool:
    return os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror or error}). Check that the folder exists, may be "
            "written to, and has room."
        ) from None


@contextmanager
def replacing(path: PathLike, overwrite: bool = True, ours: Callable[[Path], bool] = lambda _: False) -> Iterator[Path]:
    """Yield a scratch path to make a file or folder at, which takes the place of `path` once it is whole.

    Parameters
    ----------
    path
        The output.
    overwrite
        Whether it may exist already.
    ours
        Given the path of a file within an earlier folder, relative to it, says whether we wrote that file. All other
        files are the user's, and stay where they are.
    """
    with writing(path):
        refuse_existing(path, overwrite)
        target = Path(path).resolve()
        if target.is_file() and not _may_write(target):
            raise InputError(f"{path}: the file is read-only. Choose another name, or allow writing to it.")
        remove_abandoned_drafts(target.parent)
        draft = draft_path(target)
        try:
            yield draft
            if draft.is_file():
                _put_file(draft, target)
            else:
                _put_folder(draft, target, ours)
        finally:
            remove_draft(draft)


@contextmanager
def drafting_in(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder inside `folder`, for files that are to be moved there together once all are whole.

    The folder is made if need be, and removed again if nothing comes of it.
    """
    is_new = not os.path.lexists(folder)
    scratch = draft_path(folder / "files")
    with writing(folder):
        folder.mkdir(exist_ok=True)
        try:
            remove_abandoned_drafts(folder)
            scratch.mkdir()
            yield scratch
        finally:
            remove_draft(scratch)
            if is_new:
                _remove_if_empty(folder)


def _put_file(draft: Path, target: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if target.is_file():
        shutil.copymode(target, draft)
    draft.replace(target)


def _put_folder(draft: Path, target: Path, ours: Callable[[Path], bool]) -> None:
    """Swap two folders. The user's files are put in the new one first, so that no moment finds them missing."""
    if target.is_dir():
        _carry_over(target, draft, ours)
    # Not a draft's name: if the process is killed between the two renamings, this is the only copy.
    earlier = target.parent / f".earlier-{uuid.uuid4().hex[:8]}{target.suffix}"
    try:
        if target.exists():
            target.rename(earlier)
        draft.replace(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        remove_draft(earlier)


def _carry_over(earlier: Path, draft: Path, ours: Callable[[Path], bool]) -> None:
    """Give the draft every file, link and empty folder of the earlier folder that we did not write."""
    for source in _leaves(earlier):
        name = source.relative_to(earlier)
        if ours(name):
            continue
        copy = draft / name
        if os.path.lexists(copy):
            if source.is_dir() and copy.is_dir() and not source.is_symlink():
                continue
            raise InputError(
                f"{source}: this file is not as GeoMarkov wrote it, so the folder is left alone. Move the file away, "
                "or choose another name."
            )
        copy.parent.mkdir(parents=True, exist_ok=True)
        if source.is_symlink():
            copy.symlink_to(source.readlink())
        elif source.is_dir():
            copy.mkdir()
        else:
            try:
                copy.hardlink_to(source)
            except OSError:  # not every disk has links
                shutil.copy2(source, copy)


def remove_ours(folder: Path, ours: Callable[[Path], bool]) -> None:
    """Remove the files that we wrote in a folder, and the folders that this empties, itself among them."""
    folder = folder.resolve()
    for path in list(_leaves(folder)):
        if not ours(path.relative_to(folder)):
            continue
        if path.is_dir() and not path.is_symlink():
            path.rmdir()
        else:
            path.unlink()
        for parent in path.parents:
            if not parent.is_relative_to(folder) or not _remove_if_empty(parent):
                break


def _remove_if_empty(folder: Path) -> bool:
    try:
        folder.rmdir()
    except OSError:
        return False
    return True


def _leaves(folder: Path) -> Iterator[Path]:
    """Yield the files, links and empty folders at any depth within a folder. Links are not followed."""
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink() and any(path.iterdir()):
            yield from _leaves(path)
        else:
            yield path
