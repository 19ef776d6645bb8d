"""Orders whose pages spell their values otherwise than a ledger does."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from docgraph.demo.pdf import PdfPage, write_pdf
from docgraph.io.tables.table import write_csv

NAMES = (
    "Alder Birch Cedar Dogwood Elm Fir Ginkgo Hazel Ironwood Juniper Kapok Larch Maple Nutmeg Oak Pine Rowan".split()
)
TRADES = ["Supplies", "and Sons Limited", "Works", "Trading Company"]
TOWNS = "Leeds Ghent Malmo Porto Turin Bergen Graz Lille Cork".split()


def order(seed, day_format="%b %d, %Y", money="${:,.2f}".format, *, has_reference=True, day=None):
    """Return the pages, and the ledger's row. The total is on the last page, and is the subtotal too in a third."""
    random = np.random.default_rng(seed)
    day = day or date(2020, 1, 1) + timedelta(int(random.integers(0, 700)))
    prices = [Decimal(int(price)) for price in random.integers(20, 900, random.integers(2, 6))]
    freight = 0 if seed % 3 == 0 else int(random.integers(5, 40))
    address = [f"{random.integers(1, 99)} {random.choice(NAMES)} Road", "Unit B", random.choice(TOWNS)]
    address = address if seed % 2 else address[::2]
    row = {
        "number": str(random.integers(10_000, 99_999)),
        "date": day.isoformat(),
        "customer": f"{NAMES[seed % len(NAMES)]} {random.choice(TRADES)}",
        "address": ", ".join(address),
        "reference": f"K-{random.integers(100, 999)}" * has_reference,
        "total": str(sum(prices) + freight),
    }
    pages = [PdfPage() for _ in range(2 if seed % 4 == 1 else 1)]
    first, last = pages[0], pages[-1]
    first.text(60, 60, "PURCHASE ORDER", 20, "Helvetica-Bold")
    header = [f"Order no. PO-{row['number']}", f"Your reference: {row['reference']}" * has_reference]
    header += [f"Our account: A-{random.integers(100, 999)}", f"Issued: {day.strftime(day_format)}"]
    header += [f"Payable by: {(day + timedelta(365)).strftime(day_format)}"]
    for line, text in enumerate(filter(None, header)):
        first.text(380, 90 + 14 * line, text)
    first.text(60, 100, f"Sold to {row['customer']} (trade)")
    first.text(60, 130, "Deliver to", 10, "Helvetica-Bold")
    for line, text in enumerate([*address, f"Phone {random.integers(1000, 9999)}"]):
        first.text(60, 144 + 12 * line, text)
    for line, price in enumerate(prices):
        first.text(60, 260 + 16 * line, f"Planks of {random.choice(NAMES).lower()}")
        first.text(480, 260 + 16 * line, money(price))
    top = 280 + 16 * len(prices) if last is first else 80
    for line, (caption, amount) in enumerate(
        [("Sub Total", sum(prices)), ("Freight", freight), ("Net Total", row["total"])]
    ):
        last.text(340, top + 16 * line, caption)
        last.text(480, top + 16 * line, money(Decimal(amount)))
    return pages, row


def write_orders(folder, seeds, edit=lambda seed, row: row, **style):
    """Write the PDFs and `ledger.csv`, and return each file's true row."""
    truth, rows = {}, []
    for seed in seeds:
        pages, row = order(seed, **style)
        truth[path := write_pdf(folder / f"{seed}.pdf", pages)] = row
        rows.append({"file": path.name} | edit(seed, dict(row)))
    write_csv(folder / "ledger.csv", list(rows[0]), [list(row.values()) for row in rows])
    return truth


def only(*names):
    return lambda seed, row: {name: row[name] for name in names}
