"""Windows' ways with files, played by stand-ins so that they run anywhere."""

from pathlib import Path

import pytest

from weaklink.errors import InputError
from weaklink.io import read
from weaklink.io.files import atomic, paths, source


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(paths, "WINDOWS", True)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0, 0))


def deny(*_, **__):
    raise PermissionError(13, "Permission denied")


def test_a_locked_file_is_named_before_any_work(windows, monkeypatch, save):
    path = save("old")
    monkeypatch.setattr(Path, "open", deny)
    with pytest.raises(InputError, match="open in another program"):
        atomic.require_writable(path)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("denials", "content"), [(2, "new"), (9, "old")])
def test_a_brief_lock_is_waited_out_and_a_long_one_leaves_the_old_file(
    windows, monkeypatch, save, denials, content
):
    path, attempts = save("old"), iter([deny] * denials + [Path.replace])
    monkeypatch.setattr(Path, "replace", lambda *ends: next(attempts)(*ends))
    if content == "old":
        with pytest.raises(InputError, match="close it there"):
            atomic.write_whole(path, "new")
    else:
        atomic.write_whole(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == (content, [path])


def test_reading_a_locked_file_or_a_folder(windows, monkeypatch, save):
    path = save("a,b\n")
    monkeypatch.setattr(source, "open", deny, raising=False)
    with pytest.raises(InputError, match="open in another program"):
        read(path)
    with pytest.raises(InputError, match="is a folder"):
        source.open_source(path.parent)


@pytest.mark.parametrize("name", ["nul.json", "COM1.csv", "plan 12:30.json", "plan?.json"])
def test_names_that_windows_would_lose(windows, tmp_path, name):
    with pytest.raises(InputError, match="Windows allows no file"):
        atomic.write_whole(tmp_path / name, "{}")


def test_the_home_folder_needs_no_shell(windows, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    atomic.write_whole("~/edges.csv", "source,target\na,b\n")
    assert read(tmp_path / "edges.csv").ids == read("~/edges.csv").ids == ["a", "b"]
    assert paths.expanded("~root") == Path("~root")


def test_a_backslash_that_python_took_for_a_nul():
    with pytest.raises(InputError, match="backslashes"):
        source.open_source("C:\0data.csv")
