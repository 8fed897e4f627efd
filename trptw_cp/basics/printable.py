"""Users' text, made safe to show on a terminal."""

import re

# Control characters, line and paragraph separators, direction overrides, and surrogates from undecodable file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """One line, with each character that a terminal would act on written as its escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))
