"""What is filled in on a PDF is read, and drawn."""

import pytest

from docgraph.core.errors import DocgraphWarning
from docgraph.io.drawings.raster import as_raster
from tests.io.drawings.files import HELVETICA, form
from tests.io.pdf.files import show, texts, write

PLACE = "/Rect [45 60 190 80]"
CHOICES = "/FT /Ch /Opt [[(n) (North)] [(s) (South)] [(w) (West)]]"
BOX = "/FT /Btn /AP << /N << /Yes 6 0 R >> >>"


def filled(folder, field, shown="", flags="", parent="", page="", printed="Berth:"):
    """Write a page with one field. Object 6 is an appearance that shows some text, and 7 the field's parent."""
    appearance = form(show(shown, 2, 6), f"/BBox [0 0 145 20] /Resources << {HELVETICA} >>")
    name = "/Parent 7 0 R" if parent else "/T (berth)"
    widget = f"<< /Type /Annot /Subtype /Widget {PLACE} {name} {field} >>"
    catalog = f"/AcroForm << /Fields [{7 if parent else 5} 0 R] /DA (/F 9 Tf 0 g) /DR << {HELVETICA} >> {flags} >>"
    objects = widget, appearance, f"<< /T (berth) /Kids [5 0 R] {parent} >>"
    return write(folder, show(printed, 15, 66), *objects, page=f"/Annots [5 0 R] {page}", catalog=catalog)


@pytest.mark.parametrize(
    ("field", "more", "value"),
    [
        ("/FT /Tx /V (North quay)", {}, "North quay"),
        ("/FT /Tx /V (North quay)", {"page": "/Rotate 90 /UserUnit 3"}, "North quay"),
        ("/FT /Tx /V (1234.5) /AP << /N 6 0 R >>", {"shown": "$1,234.50"}, "$1,234.50"),
        ("/FT /Tx /V (North) /AP << /N 6 0 R >>", {}, "North"),
        ("/FT /Tx /V (North quay) /AP << /N 6 0 R >>", {"shown": "North"}, "North quay"),
        ("/FT /Tx /V (new) /AP << /N 6 0 R >>", {"shown": "old", "flags": "/NeedAppearances true"}, "new"),
        ("/FT /Tx /V <FEFF014100F30064017A00206E2F>", {}, "Łódź 港"),
        ("/FT /Tx /Ff 4096 /V (one\\rtwo\\rthree)", {}, "one two three"),
        ("/FT /Tx /Ff 16777216 /MaxLen 6 /V (AB1234)", {}, "AB1234"),
        ("", {"parent": "/FT /Tx /V (North)"}, "North"),
        ("/FT /Tx /V (North)", {"printed": "Berth: ____________"}, "North"),
        ("/FT /Tx /V (North)", {"printed": "Berth:   North"}, "North"),
        (f"{CHOICES} /Ff 131072 /V (s)", {}, "South"),
        (f"{CHOICES} /Ff 2097152 /V [(n) (w)]", {}, "North West"),
        (f"{BOX} /V /Yes /AS /Yes", {"shown": "4"}, "☒"),
        (f"{BOX} /V /Yes /AS /Off", {"shown": "4"}, "☒"),
        (f"{BOX} /V /Off /AS /Off", {"shown": "4"}, "☐"),
        (f"{BOX} /AS /Yes", {"parent": "/FT /Btn /Ff 32768 /V /Yes"}, "☒"),
        (f"{BOX} /AS /Off", {"parent": "/FT /Btn /Ff 32768 /V /Other"}, "☐"),
        ("/FT /Tx /V (North) /F 2", {}, ""),
        ("/FT /Tx /V (North) /F 32", {}, ""),
        ("/FT /Tx /V (secret) /Ff 8192", {}, ""),
        ("/FT /Btn /Ff 65536 /AP << /N 6 0 R >>", {"shown": "Print"}, ""),
        ("/Subtype /FreeText /Contents (North)", {}, "North"),
        ("/Subtype /FreeText /AP << /N 6 0 R >>", {"shown": "North"}, "North"),
    ],
)
def test_a_field_is_read_as_it_is_shown(tmp_path, field, more, value):
    assert sorted(" ".join(texts(filled(tmp_path, field, **more))).split()) == sorted(f"Berth: {value}".split())


def test_a_value_is_in_the_line_of_its_label(tmp_path):
    assert texts(filled(tmp_path, "/FT /Tx /V (North quay)")) == ["Berth: North quay"]


def test_a_field_with_no_appearance_is_drawn(tmp_path):
    assert as_raster(filled(tmp_path, "/FT /Tx /V (North)", printed="")).grey.min() < 100


def test_an_xfa_form_gets_a_warning(tmp_path):
    path = write(tmp_path, show("Please wait", 10, 50), catalog="/NeedsRendering true /AcroForm << /XFA [] >>")
    with pytest.warns(DocgraphWarning, match=r"a\.pdf: it is an XFA form"):
        assert texts(path) == ["Please wait"]


def test_values_far_from_their_labels_are_read_row_by_row(tmp_path):
    rows = {"Vessel:": "Tern", "Berth:": "North", "Notes:": "two\\rlines"}
    labels = "".join(show(label, 10, 85 - 30 * row) for row, label in enumerate(rows))
    widgets = [
        f"<< /Subtype /Widget /FT /Tx /Ff 4096 /T ({row}) /V ({value}) /DA (/F 9 Tf)"
        f" /Rect [120 {70 - 30 * row} 190 {95 - 30 * row}] >>"
        for row, value in enumerate(rows.values())
    ]
    path = write(tmp_path, labels, *widgets, page="/Annots [5 0 R 6 0 R 7 0 R]")
    assert " ".join(texts(path)).split() == "Vessel: Tern Berth: North Notes: two lines".split()
