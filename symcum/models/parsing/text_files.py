"""The text of a file that a person wrote, whatever editor saved it."""

import json
import re

from symcum.errors import InputError

# What a word processor, or a paste from a web page, puts for spaces.
_SPACES = str.maketrans({"\xa0": " ", "\u200b": "", "\ufeff": ""})
STRAIGHT_QUOTES = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'"})


def plain_text(content: bytes | bytearray) -> str:
    """Decode UTF-8, 16 or 32, with any line ends. A legacy code page will do for comments alone.

    >>> plain_text("```toml\\r\\nx = 1\\r\\n```".encode("utf-16"))
    '\\nx = 1\\n'
    """
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding, "replace" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        raise InputError(f"it is cut short, or is not {encoding.upper()} throughout") from None
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in line.partition("#")[0]:
            raise InputError(f"line {number} is not in UTF-8; save the file as UTF-8")
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_SPACES)
    unfenced = re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # the fence of an example, pasted with it
    return unfenced.rstrip("\x1a")
