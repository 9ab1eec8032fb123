"""Where the cache is, and whether it can be trusted.

It holds code that we run, so whoever can write to it can run anything as its user. A folder is
therefore used only if the user has named it in HYPOCENTRE_CACHE, or nobody else can write to it.
"""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from hypocentre.errors import warn


def is_named() -> bool:
    """Whether the user chose the folder, and so vouches for all who can write to it."""
    return bool(os.environ.get("HYPOCENTRE_CACHE"))


def cache_folder() -> Path:
    """The folder's absolute path. It is outside the install, which may be read-only."""
    if is_named():
        return Path(os.environ["HYPOCENTRE_CACHE"]).absolute()
    # This variable may be set for a whole site, without the user's knowledge.
    if (numbas := os.environ.get("NUMBA_CACHE_DIR")) and not open_to_others(_real(numbas)):
        return _real(numbas)
    return _real(_own_folder())


def is_trusted(folder: Path) -> bool:
    """Whether a folder in the cache may be used. If not, a warning says why."""
    if is_named() or (exposed := open_to_others(folder)) is None:
        return True
    warn(
        "other users can write here, so the cache is not used and every run compiles afresh; "
        "stop that (chmod go-w), or set HYPOCENTRE_CACHE to a folder that you trust",
        str(exposed),
    )
    return False


def make_folder(folder: Path, mode: int = 0o755) -> None:
    """Make a folder and those above it. Only in a named cache does the umask alone rule."""
    for each in (*reversed(folder.parents), folder):
        if not each.is_dir():
            each.mkdir(0o777 if is_named() else mode if each == folder else 0o755, exist_ok=True)


def open_to_others(path: Path) -> Path | None:
    """The first step on the way to a path at which another user could put a file of their own."""
    home = _real("~")
    if sys.platform == "win32":
        # Its access lists are beyond the standard library, but a user's profile is private.
        private = path.is_relative_to(home) or path.is_relative_to(_real(_own_folder()))
        return None if private else path
    reachable = True
    for each in (*reversed(path.parents), path):
        # As for ssh, what lies above a home folder is the administrator's affair.
        if path.is_relative_to(home) and each in home.parents:
            continue
        try:
            status = each.stat()
        except OSError:
            return None  # so there is nothing to load, and what we make will be ours
        # In a sticky folder such as /tmp, others may add files but not replace ours.
        sticky = status.st_mode & stat.S_ISVTX and each != path
        if status.st_uid not in (0, os.geteuid()):
            return each
        if reachable and not sticky and _others_may(status, stat.S_IWGRP, stat.S_IWOTH):
            return each
        reachable = reachable and _others_may(status, stat.S_IXGRP, stat.S_IXOTH)
    return None


def _others_may(status: os.stat_result, group: int, world: int) -> bool:
    if status.st_mode & world:
        return True
    return bool(status.st_mode & group) and not _is_personal(status.st_gid)


def _is_personal(group_id: int) -> bool:
    """Ubuntu and Fedora give each user a group of their own, which may write to all their files."""
    if sys.platform != "win32":
        import grp
        import pwd

        with suppress(KeyError):
            group, user = grp.getgrgid(group_id), pwd.getpwuid(os.geteuid()).pw_name
            return {group.gr_name, *group.gr_mem} == {user}
    return False


def _own_folder() -> Path:
    return platformdirs.user_cache_path("hypocentre")


def _real(path: str | Path) -> Path:
    # Unlike Path's own methods, these raise nothing for a user who has no home.
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111
