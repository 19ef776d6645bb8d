import pytest

import docgraph as dg
from docgraph.demo.pdf import PdfPage, write_pdf
from tests.samples import program

EXIT = b"\x1b%-12345X"
TRAILER = b"\x04" + EXIT + b"@PJL EOJ\r\n" + EXIT
POSTSCRIPT = b"/Helvetica 12 selectfont 72 700 moveto (Hello) show showpage\n"


def header(language):
    return EXIT + b"@PJL JOB\r\n" + b"@PJL SET DUPLEX=OFF\r\n" * 100 + b"@PJL ENTER LANGUAGE=" + language + b"\r\n"


@pytest.mark.parametrize("start", [header(b"PostScript"), b"\x04%!PS\n", b"\xef\xbb\xbf%!PS\n", b"%!PS\n"], ids=len)
def test_postscript_from_a_driver(tmp_path, start):
    program("gs")
    (tmp_path / "a.prn").write_bytes(start + POSTSCRIPT + TRAILER)
    assert dg.analyze(tmp_path / "a.prn").to_text().strip() == "Hello"


def test_a_pdf_from_a_driver(cli, tmp_path):
    sheet = PdfPage()
    sheet.text(72, 100, "Hello")
    pdf = write_pdf(tmp_path / "a.pdf", [sheet])
    (tmp_path / "a.prn").write_bytes(header(b"PDF") + pdf.read_bytes() + TRAILER)
    pdf.unlink()
    assert "Hello" in cli("analyze", tmp_path, "--to", "text").out


def test_a_job_in_a_printers_own_language_is_named(tmp_path):
    (tmp_path / "a.prn").write_bytes(header(b"PCLXL") + b") HP-PCL XL;2;0\r\n")
    with pytest.raises(dg.InputError, match="print job in PCLXL"):
        dg.analyze(tmp_path / "a.prn")
