"""Writing files so that no reader ever sees half of one, and the per-user cache folder."""

import atexit
import os
import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path

import platformdirs


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename. A link is followed; a device or pipe is written as is."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@cache
def cache_folder() -> Path:
    """`SYMEOS_CACHE_DIR` or the user's cache folder; if that cannot be made, a temporary one."""
    folder = Path(os.environ.get("SYMEOS_CACHE_DIR") or platformdirs.user_cache_dir("symeos"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="symeos-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
