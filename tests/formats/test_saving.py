"""Files, folders and streams, as each system has them."""

import errno
import os
import weakref
from types import SimpleNamespace

import numpy as np
import pytest

import rowreduce as rr
from rowreduce.formats import saving


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.txt"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(rr.InputError, match="No space left"):
        rr.write([[1]], path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target.txt", tmp_path / "link.txt"
    target.touch(0o600)
    link.symlink_to(target)
    rr.write([[1]], link)
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (
        True,
        "1\n",
        0o600,
    )


def test_paths(tmp_path):
    (tmp_path / "b.txt").write_text("5\n11\n")
    assert rr.solve("1 2; 3 4", tmp_path / "b.txt").x.tolist() == [1, 2]
    with pytest.raises(FileNotFoundError, match="cannot read") as caught:
        rr.matrix(tmp_path / "absent.csv")
    assert isinstance(caught.value, rr.InputError)
    with pytest.raises(rr.InputError, match=r"cannot write the format '\.doc'"):
        rr.write([[1]], tmp_path / "a.doc")


def test_a_file_that_is_open_elsewhere_on_windows(tmp_path, monkeypatch):
    def replace(source, target, replace=os.replace):
        if refusals and refusals.pop():
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(saving.time, "sleep", lambda _: None)
    refusals = [True] * 2
    rr.write([[1]], tmp_path / "a.txt")
    refusals = [True] * 99
    with pytest.raises(rr.InputError, match="open in a program"):
        rr.write([[2]], tmp_path / "a.txt")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["1\n"]


@pytest.mark.skipif(os.name == "nt", reason="only POSIX renames over a read-only file")
def test_a_read_only_file_is_replaced_and_stays_so(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes(b"old")
    path.chmod(0o444)
    rr.write([[1]], path)
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"1\n", 0o444)


def test_on_windows_a_read_only_file_is_kept(tmp_path, monkeypatch):
    path = tmp_path / "a.txt"
    path.write_bytes(b"old")
    monkeypatch.setattr(saving, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(rr.InputError, match="read-only"):
        rr.write([[1]], path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_drive_that_cannot_sync(tmp_path, monkeypatch):
    def unsupported(_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(os, "fsync", unsupported)
    rr.write(rr.matrix([[1]], columns=["é"]), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().endswith("é\n1\n".encode())


def test_a_redirected_stream_is_appended_to(tmp_path, capfd):
    print("before")
    rr.write([[1, 2]], "/dev/stdout")
    print("after")
    assert capfd.readouterr().out.splitlines() == ["before", "1 2", "after"]
    with (tmp_path / "log").open("ab", buffering=0) as log:
        log.write(b"old\n")
        rr.write([[3]], f"/dev/fd/{log.fileno()}")
        log.write(b"new\n")
    assert (tmp_path / "log").read_bytes() == b"old\n3\nnew\n"
    rr.write([[1]], os.devnull, format="text")


def test_a_matrix_does_not_hold_its_file_open(tmp_path):
    """Windows would then refuse to replace it."""
    path = tmp_path / "a.npy"
    np.save(path, np.eye(300))
    mapped = np.load(path, mmap_mode="r")
    watched = weakref.ref(mapped.base)
    A, B = rr.matrix(mapped), rr.read(path)
    del mapped
    assert watched() is None
    rr.write(A + B, path)
    assert rr.read(path)[0, 0] == 2


def test_mistaken_paths_are_explained(tmp_path):
    with pytest.raises(rr.InputError, match="it is a folder"):
        rr.read(tmp_path)
    with pytest.raises(rr.InputError, match="it is a folder"):
        rr.write([[1]], tmp_path, format="csv")
    with pytest.raises(rr.InputError, match="raw string"):
        rr.read("C:\temp\new.csv")
    with pytest.raises(rr.InputError, match="cannot write"):
        rr.write([[1]], tmp_path / ("a" * 300 + ".csv"))
