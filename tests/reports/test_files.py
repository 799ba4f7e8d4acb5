import errno
import os

import pytest

from whywire.facts.errors import WhywireError
from whywire.reports.files import replacing_file, replacing_folder, write_file


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_text() for path in folder.rglob("*")}


def fill(folder, stale=(), then=None):
    with replacing_folder(folder, stale) as draft:
        (draft / "a.csv").write_text("new")
        (draft / "b.csv").write_text("new")
        if then:
            raise then


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    write_file(tmp_path / "deep/out.txt", "old")
    (tmp_path / "deep/out.txt").chmod(0o600)
    (tmp_path / "link").symlink_to("deep/out.txt")
    write_file(tmp_path / "link", b"new")
    assert contents(tmp_path) == {"deep": False, "deep/out.txt": "new", "link": "new"}
    assert (tmp_path / "deep/out.txt").stat().st_mode & 0o777 == 0o600


def test_an_interrupted_file_leaves_the_previous_one(tmp_path):
    def interrupted():
        with replacing_file(tmp_path / "out") as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    write_file(tmp_path / "out", "old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert contents(tmp_path) == {"out": "old"}


def test_a_folder_keeps_the_users_own_files(tmp_path):
    for name in ("a.csv", "gone.csv", "notes.txt"):
        write_file(tmp_path / name, "old")
    fill(tmp_path, stale=("*.csv",))
    assert contents(tmp_path) == {"a.csv": "new", "b.csv": "new", "notes.txt": "old"}


def test_a_full_disk_is_one_line_and_leaves_nothing(tmp_path):
    with pytest.raises(WhywireError, match=r"out: cannot be written: the disk is full$"):
        fill(tmp_path / "deep/out", then=OSError(errno.ENOSPC, "No space left on device"))
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("failing", range(3))
def test_a_failure_among_the_moves_puts_everything_back(tmp_path, monkeypatch, failing):
    write_file(tmp_path / "a.csv", "old")
    calls, replace = iter(range(99)), os.replace

    def unreliable(source, destination):
        replace(source, destination)
        if next(calls) == failing:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", unreliable)
    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path)
    assert contents(tmp_path) == {"a.csv": "old"}


def test_a_file_and_a_folder_never_replace_each_other(tmp_path):
    write_file(tmp_path / "file", "old")
    with pytest.raises(WhywireError, match="it is a file"):
        fill(tmp_path / "file")
    with pytest.raises(WhywireError, match="it is a folder"):
        write_file(tmp_path, "new")
