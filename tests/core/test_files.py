import zipfile

import pytest

from fogcore import FogError
from fogcore.core.files import Upload, run_apart, staged, unpack_zip


def zipped(path, *members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return path


def test_uploads_stay_in_one_folder_which_is_removed_even_on_an_error():
    names = ["../../a.csv", "/tmp/b.csv", "C:\\data\\c.csv", "..", "nul.txt", "x" * 500 + ".edf", "d\0.csv"]
    with pytest.raises(ZeroDivisionError), staged([Upload(name, name.encode()) for name in names]) as paths:
        (folder,) = {path.resolve().parent for path in paths}
        assert [path.read_text() for path in paths] == names
        assert [path.name for path in paths[:3]] == ["a.csv", "b.csv", "c.csv"]
        raise ZeroDivisionError
    assert not folder.exists()


def test_two_uploads_cannot_overwrite_each_other():
    with pytest.raises(FogError, match="Two files"), staged([Upload("a/x", b"1"), Upload("b/x", b"2")]):
        pass


@pytest.mark.parametrize(
    "name", ["../escaped", "inner/../../escaped", "..\\escaped", "C:/escaped", "{root}/escaped"]
)
def test_a_zip_cannot_write_outside_its_folder(tmp_path, name):
    archive = zipped(tmp_path / "a.zip", ("fine", "1"), (name.format(root=tmp_path), "2"))
    with pytest.raises(FogError, match="outside"):
        unpack_zip(archive, tmp_path / "out")
    assert list(tmp_path.iterdir()) == [archive]


def test_a_link_in_a_zip_becomes_a_plain_file(tmp_path):
    (tmp_path / "private").write_text("private")
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    (path,) = unpack_zip(zipped(tmp_path / "a.zip", (link, "../private")), tmp_path / "out")
    assert path.read_text() == "../private"


def test_subfolders_are_kept_and_clutter_is_not(tmp_path):
    archive = zipped(tmp_path / "a.zip", ("rec/", ""), ("rec/a.vhdr", "1"), ("__MACOSX/rec/._a.vhdr", "2"))
    assert unpack_zip(archive, tmp_path / "out") == [tmp_path / "out" / "rec" / "a.vhdr"]


def test_a_parser_that_crashes_or_hangs_ends_only_its_own_process(tmp_path):
    program, output = tmp_path / "program.py", tmp_path / "output"
    program.write_text(
        "import os, sys, time\nprint(sys.argv[1], flush=True)\ntime.sleep(int(sys.argv[1]))\nos.abort()"
    )
    assert run_apart(program, ["0"], output, seconds=60) not in (0, None)
    assert output.read_text().strip() == "0"
    assert run_apart(program, ["60"], output, seconds=0.2) is None
