import shutil

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.pipeline import make_pipeline

import docgraph as dg
from docgraph.demo.documents import SUBJECTS
from docgraph.retrieval.weights import log_weighted, unit_rows
from tests.samples import texts, write_lines


@pytest.fixture
def abstracts(tmp_path):
    records = [own | {"year": 2000 + n % 2} for n, own in enumerate(texts(range(80)))]
    records[0]["text"] += " as Müllerzahn showed"
    return dg.Index.build(write_lines(tmp_path / "a.jsonl", records), tmp_path / "i")


def test_meaning_is_found_without_the_word(abstracts):
    hits = abstracts.search(text="Telescopes", top=20)
    assert all(hit.id.startswith("astronomy") for hit in hits) and "telescope" in hits[0].snippet.lower()
    assert any("telescope" not in abstracts.text(hit.document).lower() for hit in hits)
    assert abstracts.search(text="zzz the") == []


def test_a_rare_name_outweighs_a_common_subject(abstracts):
    hit = abstracts.search(text="valve mullerzahn")[0]
    assert hit.id == "astronomy-0" and "Müllerzahn" in hit.snippet


def test_the_command_line(cli, abstracts, tmp_path):
    queries = write_lines(tmp_path / "q.jsonl", [{"id": 7, "text": "violin"}, {"id": 8, "text": "'; DROP TABLE terms"}])
    first, second = cli("search", abstracts.path, "--queries", queries, "--json").lines
    assert first["query"] == "7" and first["hits"][0]["id"].startswith("music") and second["hits"] == []
    (even,) = cli("search", abstracts.path, "--text", "orbit pollen", "--field", "Year=2000", "--json").lines
    assert {int(hit["id"].split("-")[1]) % 2 for hit in even["hits"]} == {0}
    assert "the index has: year" in cli("search", abstracts.path, "--text", "a", "--field", "yaer=1").err
    assert cli("map", abstracts.path, "-o", tmp_path / "m.html").status == 0
    assert cli("spot", abstracts.path, "music-3:0,0,9,9").status == 2


def test_another_language(tmp_path):
    records = [{"id": "a", "text": "Die Häuser"}, {"id": "b", "text": "Der Wald"}, {"id": "c", "text": "東京都の地図"}]
    index = dg.Index.build(write_lines(tmp_path / "a.jsonl", records), tmp_path / "i", stemmer="german")
    assert [index.search(text=word)[0].id for word in ("Haus", "地図")] == ["a", "c"]


def test_updating_against_a_full_recomputation():
    counts = CountVectorizer().fit_transform([own["text"] for own in texts(range(200))])
    first = np.flatnonzero(np.arange(200) % 4 < 3)[:100]  # one subject comes only later
    old = dg.LSI(rank=12).fit(counts[first])
    folded = old.components_[:4].copy()
    updated = old.partial_fit(counts[np.setdiff1d(np.arange(200), first)])
    _, values, axes = np.linalg.svd(unit_rows(log_weighted(counts, updated.weights_)).toarray())
    assert updated.singular_values_[:4] == pytest.approx(values[:4], rel=0.01)
    assert subspace_angles(updated.components_[:4].T, axes[:4].T).max() < 0.05
    assert subspace_angles(folded.T, axes[:4].T).max() > 1


def test_lsi_in_a_pipeline():
    rows = make_pipeline(CountVectorizer(), dg.LSI()).fit_transform([own["text"] for own in texts(range(36))])
    assert rows.shape == (36, 12) and rows[0] @ rows[4] > rows[0] @ rows[1]


@pytest.mark.parametrize("update", ["fold", "svd"])
def test_adding_a_new_subject(tmp_path, update):
    records = texts(range(80))
    index = dg.Index.build(
        write_lines(tmp_path / "a.jsonl", [r for r in records if "music" not in r["id"]]), tmp_path / "i"
    )
    assert index.add(write_lines(tmp_path / "b.jsonl", records[3::4]), update=update) == 20

    def found():
        return sum(hit.id.startswith("music") for hit in index.search(text="violin", top=20))

    holders = sum("violin" in own["text"].lower() for own in records)
    assert found() == (holders if update == "fold" else 20) and holders < 20 and index.info()["refit_due"]
    index.refit()
    assert found() == 20 and not index.info()["refit_due"]


def test_a_changed_table_and_a_clashing_id(abstracts, tmp_path):
    records = [own | {"year": 2000 + n % 2} for n, own in enumerate(texts(range(79)))]
    assert abstracts.add(write_lines(tmp_path / "a.jsonl", records)) == 1
    assert len(abstracts) == 79 and abstracts.search(text="Müllerzahn") == []
    with pytest.raises(dg.InputError, match="'botany-1' is also that of a text from"):
        abstracts.add(write_lines(tmp_path / "b.jsonl", [*texts([500]), records[1]]))
    assert abstracts.remove("botany-1") == 1 and len(abstracts) == 78


def test_topics(cli, abstracts, tmp_path):
    (tmp_path / "topics.txt").write_text("Planets and comets\r\n\r\nFlowers\r\nPumps\r\nChoirs\r\n", "utf-16")
    names = dict(zip(SUBJECTS, ["Planets and comets", "Flowers", "Pumps", "Choirs"]))
    lines = cli("topics", abstracts.path, "--topics", tmp_path / "topics.txt", "--json").lines
    assert len(lines) == 80 and all(line["topics"][0]["topic"] == names[line["id"].split("-")[0]] for line in lines)
    found = abstracts.topics(4)
    assert sorted(
        name for words in found.words for name, own in SUBJECTS.items() if set(words[:5]) <= set(own)
    ) == list(SUBJECTS)
    assert found.summary().documents.tolist() == [20] * 4


def test_an_index_of_pdfs_keeps_classes_and_fields(library, unseen, taught, tmp_path):
    path = list(unseen)[-1]
    assert library.fields(path) == {name: value for name, value in unseen[path].items() if name != "class"}
    assert library.graph(path).n_edges > 5 and set(library.map().groups) == {"invoice", "letter", "article"}
    assert {hit.document.class_ for hit in library.search(taught / "letter-00-astronomy.pdf", top=4)} == {"letter"}
    assert library.search(taught / "letter-00-astronomy.pdf", text="violin choir")[0].path.name == "letter-11-music.pdf"
    assert library.search(text="pollen fern", class_="Article")[0].path == path
    assert [hit.path for hit in library.search(text="pollen fern", fields={"title": unseen[path]["title"]})] == [path]
    copy = dg.Index(shutil.copy(library.path, tmp_path))
    copy.add(taught / "invoice-01-botany.pdf")
    copy.refit()
    assert copy.documents[-1].class_ == "invoice" and "total" in copy.fields(copy.documents[-1])
    assert copy.text(path) == library.text(path) and len(copy.map(by="text").points) == 13


def test_a_hit_names_the_page_with_the_words(tmp_path):
    from docgraph.demo.pdf import PdfPage, write_pdf

    for sheet, words in zip(sheets := [PdfPage(), PdfPage(), PdfPage()], ["Preface", "On turbines", "Index"]):
        sheet.text(72, 90, words)
    (hit,) = dg.Index.build(write_pdf(tmp_path / "a.pdf", sheets), tmp_path / "i", graph="layout").search(
        text="turbine"
    )
    assert hit.page == 2 and "On turbines" in hit.snippet


def test_an_encoder_from_a_folder(tmp_path):
    import onnx
    from onnx import helper
    from tokenizers import Tokenizer, models, pre_tokenizers

    tokenizer = Tokenizer(models.WordLevel({"?": 0, "violin": 1, "fiddle": 1}, unk_token="?"))
    tokenizer.pre_tokenizer = pre_tokenizers.Whitespace()
    tokenizer.save(str(tmp_path / "tokenizer.json"))
    ends = [[helper.make_tensor_value_info(name, kind, None)] for name, kind in (("input_ids", 7), ("states", 1))]
    table = onnx.numpy_helper.from_array(np.eye(2, dtype=np.float32), "table")
    graph = helper.make_graph([helper.make_node("Gather", ["table", "input_ids"], ["states"])], "words", *ends, [table])
    onnx.save(
        helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)]), tmp_path / "model.onnx"
    )
    table = write_lines(tmp_path / "a.jsonl", texts(range(20)))
    assert dg.Index.build(table, tmp_path / "plain").search(text="fiddle") == []
    assert "violin" in (index := dg.Index.build(table, tmp_path / "i", encoder=tmp_path)).text(
        index.search(text="fiddle")[0].document
    )
