from datetime import date
from decimal import Decimal

import pytest

from docgraph.build.layout.graph.kinds import kind_of
from docgraph.learn.values.parsing import parse_amount, parse_date
from docgraph.learn.values.reading.known import as_known, is_constant, with_known_words


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-05", "2020-03-05 00:00:00", "05/03/2020", "5.3.20", "05-03-20,", "2020年3月5日"),
        *("Mar 5, 2020", "March 5th, 2020", "5 March 2020", "05-MAR-20", "05Mar2020", "5th of March 2020"),
        *("5. März 2020", "5 mars 2020", "5 de marzo de 2020", "5 maart 2020"),
    ],
)
def test_dates(text):
    assert parse_date(text, "dmy") == date(2020, 3, 5)


def test_a_date_that_could_be_two_needs_an_order():
    assert [parse_date("03/05/20", order) for order in ("mdy", "ymd", None)] == [
        date(2020, 3, 5),
        date(2003, 5, 20),
        None,
    ]
    assert parse_date("03/25/20", None) == date(2020, 3, 25)
    assert parse_date("31/02/2020", "dmy") is None


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        *((text, "1200.5") for text in ("$1,200.50", "1.200,50 €", "1 200,50", "1'200.50", "1200.5", "USD 1,200.50")),
        *((text, "-12") for text in ("-12.00", "(12.00)", "($12.00)", "12.00-", "12,00 CR", "−12", "-$12", "$-12.00")),
        *(("12,-", "12"), ("12.00 DR", "12"), (".50", "0.5"), ("1,23,456.00", "123456"), ("1.234.567", "1234567")),
        *(("0.125", "0.125"), ("1,200", "1200"), ("12.00.", "12")),
    ],
)
def test_amounts(text, amount):
    assert parse_amount(text, None) == Decimal(amount)


def test_the_decimal_mark_settles_three_digits():
    assert [parse_amount("1.200", mark) for mark in ".,"] == [Decimal("1.2"), 1200]
    assert parse_amount("12.00", ",") == 12
    assert parse_amount("twelve", ".") is None


def test_kinds():
    texts = ["Total", "12", "#12", "12.50", "1/2/2020", "45/67/89", "PO-12", "a@b.org", "12:30", "6%"]
    kinds = ["text", "number", "number", "amount", "date", "code", "code", "code", "code", "code"]
    assert [kind_of(text) for text in texts] == kinds


def test_a_misreading_is_corrected_but_another_value_is_not():
    known = {"Corner Bakery Limited": 9, "12 High Street North": 2}
    assert as_known(["C0RNFR BAKFRY LIMTED"], known, 10) == "Corner Bakery Limited"
    assert as_known(["12 Hiqh Street North"], known, 10) == "12 High Street North"
    assert as_known(["14 High Street North"], known, 10) is None
    assert as_known(["Acme Tools"], known, 10) is None
    texts = ["Comer 8akry Lmtd", "Bakery Limited", "Acme Tools Limited"]
    assert [is_constant(text, "Corner Bakery Limited") for text in texts] == [True, True, False]
    assert [is_constant("Apex Trading Ltd", "Acme Trading Ltd", is_sure=sure) for sure in (False, True)] == [
        True,
        False,
    ]
    assert with_known_words("THN Park, TAN Lane", ["tmn"]) == "TMN Park, TAN Lane"
