"""Numbers as a section of a format shows them: with decimals, thousands, per cent, an exponent or a fraction."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from docgraph.io.tables.excel.sections import Section, Token

# What each placeholder shows where the number has no digit for it. "?" shows a space, which only aligns a column.
_FILLERS = {"0": "0", "#": "", "?": ""}
_EXACT = Context(prec=1200, rounding=ROUND_HALF_UP)  # enough for any float under any format


def general(value: float) -> str:
    """Give the 15 digits that Excel keeps. It may show fewer, as many as the column is wide."""
    return str(value) if isinstance(value, int) else f"{value:.15G}"


def shown_digits(value: float, section: Section) -> str:
    """`value` is not negative."""
    tokens = section.tokens
    codes = section.codes
    if "general" in codes or not any(code in _FILLERS for code in codes):
        return "".join(general(value) if token.code == "general" else token.text for token in tokens)
    number = Decimal(general(value)).scaleb(2 * codes.count("%"))
    for position, code in enumerate(codes):
        if code in ("e+", "e-"):
            return _scientific(number, tokens[:position], tokens[position], tokens[position + 1 :])
        if code == "/" and _is_fraction_bar(tokens, position):
            return _fraction(number, tokens[:position], tokens[position + 1 :])
    return _fixed(number, tokens)


def _fixed(number: Decimal, tokens: Sequence[Token]) -> str:
    tokens, is_grouped, thousands = _without_commas(tokens)
    before, after = _split_at_point(tokens)
    n_decimals = _count_places(after)
    rounded = _rounded(number.scaleb(-3 * thousands), n_decimals)
    whole, _, decimals = f"{rounded:f}".partition(".")
    return _whole_part(whole.lstrip("0"), before, is_grouped) + _decimal_part(decimals.rstrip("0"), after)


def _rounded(number: Decimal, n_decimals: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-n_decimals), context=_EXACT)


def _split_at_point(tokens: Sequence[Token]) -> tuple[Sequence[Token], Sequence[Token]]:
    point = next((position for position, token in enumerate(tokens) if token.code == "."), len(tokens))
    return tokens[:point], tokens[point:]


def _count_places(tokens: Sequence[Token]) -> int:
    return sum(token.code in _FILLERS for token in tokens)


def _without_commas(tokens: Sequence[Token]) -> tuple[list[Token], bool, int]:
    """A comma between placeholders groups the thousands, and each one after the last divides by a thousand."""
    kept: list[Token] = []
    is_grouped = False
    thousands = 0
    for position, token in enumerate(tokens):
        if token.code != "," or not kept or kept[-1].code not in _FILLERS:
            kept.append(token)
        elif _count_places(tokens[position + 1 : position + 2]):
            is_grouped = True
        else:
            thousands += 1
    return kept, is_grouped, thousands


def _whole_part(digits: str, tokens: Sequence[Token], is_grouped: bool = False) -> str:
    """Fill the placeholders from the right. The first takes all the digits that are left."""
    places = [position for position, token in enumerate(tokens) if token.code in _FILLERS]
    texts = [token.text for token in tokens]
    if not places:
        return "".join(texts) + digits
    n_shown = 0
    for position in reversed(places):
        taken = digits if position == places[0] else digits[-1:]
        digits = digits[:-1]
        texts[position] = ""
        for digit in reversed(taken or _FILLERS[tokens[position].code]):
            comma = "," if is_grouped and n_shown and n_shown % 3 == 0 else ""
            texts[position] = digit + comma + texts[position]
            n_shown += 1
    return "".join(texts)


def _decimal_part(digits: str, tokens: Sequence[Token]) -> str:
    remaining = iter(digits)
    return "".join(next(remaining, _FILLERS[code]) if code in _FILLERS else text for code, text in tokens)


def _scientific(number: Decimal, mantissa: Sequence[Token], mark: Token, power: Sequence[Token]) -> str:
    """With several places before the point, as in ##0.0E+0, the exponent is a multiple of their number."""
    before, after = _split_at_point(mantissa)
    step = max(_count_places(before), 1)
    exponent = number.adjusted() // step * step if number else 0
    if _rounded(number.scaleb(-exponent), _count_places(after)) >= 10**step:
        exponent += step
    sign = "-" if exponent < 0 else mark.code[1].strip("-")
    return _fixed(number.scaleb(-exponent), mantissa) + mark.text[0] + sign + _whole_part(str(abs(exponent)), power)


def _is_fraction_bar(tokens: Sequence[Token], position: int) -> bool:
    """0000/00 is how people set out a reference number, so a fraction needs a ? or # just above its bar."""
    has_numerator = position > 0 and tokens[position - 1].code in ("?", "#")
    return has_numerator and any(map(_is_digit, tokens[position + 1 : position + 2]))


def _is_digit(token: Token) -> bool:
    return token.code in _FILLERS or token.text.isdecimal()


def _fraction(number: Decimal, above: Sequence[Token], below: Sequence[Token]) -> str:
    whole_tokens = list(above)
    while whole_tokens and whole_tokens[-1].code in _FILLERS:
        whole_tokens.pop()
    n_below = next((position for position, token in enumerate(below) if not _is_digit(token)), len(below))
    stated = "".join(token.text for token in below[:n_below])
    suffix = "".join(token.text for token in below[n_below:])

    if stated.isdecimal() and int(stated):
        denominator = int(stated)
    else:
        denominator = Fraction(number).limit_denominator(10**n_below - 1).denominator
    numerator = int(_rounded(number * denominator, 0))
    if not _count_places(whole_tokens):
        return f"{_whole_part('', whole_tokens)}{numerator}/{denominator}{suffix}"
    whole, numerator = divmod(numerator, denominator)
    if not numerator:
        return _whole_part(str(whole), whole_tokens).rstrip() + suffix
    return f"{_whole_part(str(whole).lstrip('0'), whole_tokens)}{numerator}/{denominator}{suffix}"
