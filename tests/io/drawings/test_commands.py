import shutil

from tests.io.drawings.files import CAD, write_svg


def test_a_folder_is_searched_for_svg_and_dxf_and_warnings_come_back_from_workers(cli, tmp_path):
    shutil.copy(CAD / "blocks.dxf", tmp_path)
    write_svg(tmp_path / "a.svg", '<circle cx="50" cy="50" r="20"/><foreignObject/>')
    run = cli("graph", tmp_path, "-o", tmp_path / "out.gspan", "--jobs", 2)
    assert (tmp_path / "out.gspan").read_text().count("t # ") >= 2
    assert " ".join(run.err.split()).count("could not be drawn: foreignObject (1)") == 1


def test_a_limit_has_its_flag(cli, tmp_path):
    run = cli("graph", CAD / "symbols.svg", "-o", tmp_path / "out.gspan", "--jobs", 1, "--max-copies", 2)
    assert "--max-copies raises it" in " ".join(run.err.split())
