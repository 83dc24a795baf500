"""Reading a file up to a limit, and writing one whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path
from typing import TypeAlias

from symcum.errors import InputError, brief

FileName: TypeAlias = str | os.PathLike[str]


def as_path(path: object) -> Path:
    """`path` as a Path, with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not str(path):
        raise InputError(f"{brief(path)} is not a file name")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on "~name")


def content_of(source: Path, most: int) -> bytearray:
    """A file's bytes. They are read in pieces, since a pipe has no size to check beforehand."""
    content, size = bytearray(), source.stat().st_size
    with source.open("rb") as file:
        while max(size, len(content)) <= most:
            if not (piece := file.read(2**20)):
                return content
            content += piece
    raise InputError(f"it has more than {most:,} bytes, the limit")


def require_writable(path: object) -> None:
    """Refuse now a path that `replace` would fail on, so that no computing is lost."""
    target = as_path(path)
    try:
        if target.is_dir():
            raise InputError(f"cannot write {target}: it is a folder; give a file name")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {target}: it is read-only")
        if not _is_stream(target):
            draft = _draft(target.resolve())
            draft.touch(exist_ok=False)
            draft.unlink()
    except (OSError, RuntimeError) as error:
        raise _refusal(target, error) from None


def replace(path: object, content: str | bytes) -> None:
    """Write `content`, text as UTF-8. On any failure an existing file stays as it was."""
    require_writable(path)
    target = as_path(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if _is_stream(target):
            target.write_bytes(data)
        else:
            _swap_in(target.resolve(), data)
    except OSError as error:
        raise _refusal(target, error) from None


def _swap_in(target: Path, data: bytes) -> None:
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(target: Path) -> bool:
    """Whether the path is a pipe or a device, which is written to and never replaced."""
    return target.exists() and not target.is_file()


def _draft(target: Path) -> Path:
    return target.with_name(f".symcum-{secrets.token_hex(8)}.tmp")


def _refusal(target: Path, error: Exception) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"cannot write {target}: its folder does not exist or takes no files")
    return InputError(f"cannot write {target}: {getattr(error, 'strerror', None) or error}")
