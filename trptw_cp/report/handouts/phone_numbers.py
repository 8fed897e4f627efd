"""The phone numbers in a cell, and what to dial for each.

A sheet does not say which country it is from, and its numbers may be local or internal. So a number is dialled as it
is written, and the world's numbering plans are asked only where it may end before its digits do.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from itertools import accumulate

_DIGITS = re.compile(r"(?<![\w@])(?:\(\+?\d+\)|\+?\d)(?:[\d .-]|\(\d+\)){0,40}\d(?![\d@])", re.ASCII)
# Digits that belong to the words after the number: 2nd, 9am, 8:30, 9-5, 24/7 and "2 rings". x12 is an extension.
_REMARK = re.compile(
    r" (?=\d{1,3}(?!x|ext)[^\W\d]|\d\d?:\d\d|\d(?:\.\d\d)?(?: ?- ?\d\d?(?![\d-])| +[^\W\d])|\d\d?[/-]\d(?![\d-]))",
    re.IGNORECASE,
)
_HOURS = re.compile(r"(?<![\d.-])[012]?\d\.[0-5]\d ?- ?[012]?\d\.[0-5]\d(?![\d-]|\.\d)")
# A slash follows the area code in 030/1234567, and parts two numbers anywhere else.
_AREA_CODE = re.compile(r"(?<![\d.-])(?<![\d)] )((?:\+\d{1,3} ?(?:\(0\))? ?|0)\d{1,5}) ?/ ?(?=\d)")
_FEWEST_DIGITS, _FEWEST_IN_FULL, _MOST_AT_HOME, _MOST_ABROAD = 6, 8, 13, 15


def calls(text: str) -> Iterator[tuple[str, str]]:
    """Each number as written, with its link. Only digits reach a link, so a cell cannot dial a service code."""
    text = _AREA_CODE.sub(r"\1 ", re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", text)))
    text, at = _HOURS.sub(",", text), 0
    while run := _DIGITS.search(text, at):
        remarks = (gap.start() for gap in re.finditer(" ", run[0]) if _REMARK.match(text, run.start() + gap.start()))
        cut = next((end for end in remarks if len(_dialled(run[0][:end])) >= _FEWEST_DIGITS), None)
        digits = run[0][:cut].rstrip(" .-")
        has_words = cut is None and bool(re.match(r" *[^\W\d]", text[run.end() :]))
        written = _number_in(digits, has_words)
        if written and _fits(number := _dialled(written)):
            yield written, f"tel:{number}"
        at = run.start() + len(written or digits)


def _dialled(written: str) -> str:
    number = re.sub(r"^\(?00", "+", written) if "(0)" in written else written
    return re.sub(r"[^+\d]", "", number.replace("(0)", "") if "+" in number else number)


def _fits(number: str) -> bool:
    most = _MOST_ABROAD if number.startswith(("+", "00")) else _MOST_AT_HOME
    return _FEWEST_DIGITS <= len(number.lstrip("+")) <= most


@lru_cache(maxsize=1024)
def _number_in(digits: str, has_words: bool) -> str | None:
    """All the digits, or the first of them where the rest begin the words or a second number. None if it is unclear."""
    starts = [digits[: gap.start()] for gap in re.finditer(r"[.-]* [ .-]*", digits)]
    starts = [start for start in starts if len(_dialled(start)) >= _FEWEST_IN_FULL and _fits(_dialled(start))]
    is_international = "+" in digits
    if not starts or (_fits(_dialled(digits)) and not has_words and not is_international):
        return digits
    fit, fits = _fit(digits), {start: _fit(start) for start in starts}
    if fit == _Fit.USUAL or (fit and not has_words):
        return digits
    usual = [start for start in starts if fits[start] == _Fit.USUAL]
    if fit and usual:  # where numbers have any length, as in Germany, two groups do not show where one ends
        return usual[-1] if len(_gaps(usual[-1])) > 2 + is_international else None
    likely = usual or [start for start in starts if fits[start]]
    if likely and not fit:
        return likely[0] if len(likely) == 1 else None
    # With no plan to go by, a last group like the one before it is part of the number.
    *_, before, last = re.findall(r"\d+", digits)
    return digits if len(last) >= min(len(before) - bool(fit), 3) else None


class _Fit(IntEnum):
    NONE = 0
    VALID = 1  # a number of its country or, if it names none, of some country that parts its digits there too
    USUAL = 2  # and grouped just as that country groups it


def _fit(written: str) -> _Fit:
    import phonenumbers

    number, fit = re.sub("^00", "+", _dialled(written)), _Fit.NONE
    is_international = number.startswith("+")
    style = (
        phonenumbers.PhoneNumberFormat.INTERNATIONAL if is_international else phonenumbers.PhoneNumberFormat.NATIONAL
    )
    for region in (None,) if is_international else phonenumbers.SUPPORTED_REGIONS:
        with suppress(phonenumbers.NumberParseException):
            if phonenumbers.is_valid_number(parsed := phonenumbers.parse(number, region)):
                usual = phonenumbers.format_number(parsed, style)
                if _dialled(usual) == number and _gaps(usual) == _gaps(written):
                    return _Fit.USUAL
                if is_international or (_dialled(usual) == number and _gaps(usual) < _gaps(written)):
                    fit = _Fit.VALID
    return fit


def _gaps(written: str) -> set[int]:
    return set(accumulate(map(len, re.findall(r"\d+", written))))
