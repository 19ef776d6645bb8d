import csv

import pytest

import docgraph as dg
from docgraph.demo.documents import write_profiles
from docgraph.reviewing.conflicts import find_conflicts
from docgraph.reviewing.people import Paper, Reviewer
from tests.samples import texts, write_lines


@pytest.fixture
def profiles(tmp_path):
    return write_profiles(tmp_path / "profiles.csv")


def test_from_pdfs_and_from_their_index(library, unseen, model, profiles, taught, tmp_path):
    folder = next(iter(unseen)).parent
    for source in (folder, library, library.path):
        pairs = dg.assign(source, profiles, per_paper=2).pairs
        assert len(pairs) == 24 and all(row.reviewer.split("-")[0] in row.paper for row in pairs.itertuples())
        assert pairs.reason.str.match("shares .*; nearest to").all()
    scores = dg.affinities(list(unseen)[-1], taught, model=model, fields=["abstract"])
    assert "botany" in scores.iloc[0].idxmax()


def test_bids_conflicts_loads_and_a_safe_table(cli, tmp_path):
    papers = texts(range(4))
    papers[0] |= {"id": "=evil()", "authors": "A. Lovelace and C. Babbage"}
    papers[1] |= {"affiliation": "Dept. of Botany, The University of Kew"}
    (tmp_path / "people.csv").write_text(
        "reviewer,topics,affiliation,load\n"
        "Ada Lovelace,galaxy; orbit; comet,,\nb,leaf; root; pollen,University of Kew,\n"
        "c,valve; pump; pipe,,\nd,melody; chord; choir,,0\ne,cooking,,\n"
    )
    (tmp_path / "bids.csv").write_text(
        "reviewer;paper;bid\ne;music-3;Yes\nc;=evil();conflict\nb;=evil();-0,9\nzz;music-3;no\n"
    )
    (tmp_path / "conflicts.csv").write_text("paper,reviewer\nhydraulics-2,C\n")
    flags = [part for name in ("bids", "conflicts") for part in (f"--{name}", tmp_path / f"{name}.csv")]
    inputs = [write_lines(tmp_path / "papers.jsonl", papers), tmp_path / "people.csv"]
    done = cli(
        "assign", *inputs, *flags, "--per-paper", 1, "-o", tmp_path / "out.csv", "--scores", tmp_path / "scores.csv"
    )
    assert done.status == 0 and "4 conflicts avoided" in done.err and "such as 'zz'" in done.err
    given = {row["paper"]: row["reviewer"] for row in csv.DictReader((tmp_path / "out.csv").open(encoding="utf-8-sig"))}
    assert given["'=evil()"] == given["music-3"] == "e" and given["botany-1"] != "b" and given["hydraulics-2"] != "c"
    scores = list(csv.DictReader((tmp_path / "scores.csv").open(encoding="utf-8")))
    assert len(scores) == 20 and list(scores[0]) == ["reviewer", "paper", "score"]
    refused = cli("assign", *inputs, *flags)
    assert refused.status == 1 and "free of conflicts for =evil(); lower --per-paper" in refused.err


@pytest.mark.parametrize(
    ("authors", "is_conflict"),
    [
        *(
            (own, True)
            for own in (
                "José Núñez",
                "Al Bo1, Jose M. Nunez2*",
                "NUNEZ, J.; Bo, A.",
                "Nunez J, Bo A",
                "Al Bo and J. Núñez",
            )
        ),
        *((own, False) for own in ("Juan Núñez", "José Bo, Ana Núñez", "Ana Núñez, José Bo", "")),
    ],
)
def test_the_same_name(authors, is_conflict):
    for name in ("Dr. José Núñez", "Núñez, José"):
        assert bool(find_conflicts([Paper("p", "", authors, "")], [Reviewer("r", name)])) == is_conflict


def test_a_paper_in_common_words_does_not_suit_everyone(tmp_path):
    """Both papers equal one profile, but the second's words are in most of the other texts too."""
    papers = [{"id": "rare", "text": "violin choir"}, {"id": "common", "text": "pump valve"}]
    subjects = ["violin choir", "pump valve", "pump valve", "pump valve", "comet orbit"]
    people = [{"reviewer": f"r{number}", "text": text} for number, text in enumerate(subjects)]
    scores = dg.affinities(write_lines(tmp_path / "a.jsonl", papers), write_lines(tmp_path / "b.jsonl", people))
    # Less their similarities to the average text, 2/7 and 4/7, the scores run from -4/7 to 5/7.
    assert scores.loc["rare", ["r0", "r4"]].tolist() == pytest.approx([1, 2 / 9], abs=1e-3)
    assert scores.loc["common", ["r1", "r4"]].tolist() == pytest.approx([7 / 9, 0], abs=1e-3)
