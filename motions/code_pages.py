"""Telling which of Windows' code pages a text is in, where it is not Unicode.

A table may hold just one short name, which is too little for a statistical detector alone. So the code pages are
first sifted by whether the text is spelt as their language is, and chardet chooses among those that are left.
"""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fragilis.motions.errors import InputError

SAMPLE = 2000  # words that are judged
KOREAN_ODDS = 2.0  # chardet takes a short Korean name for Chinese more often than the reverse
NARROW_ODDS = 0.1  # half-width kana are rare, and most Chinese and Korean could pass for them
CLEAR_LEAD = 6.0  # of one code page's score over the next, that leaves no doubt

_WORD = re.compile(rb"[@-~]*[\x80-\xff][@-~\x80-\xff]*")
_LATIN = "À-ÖØ-öø-ÿšžœŠŽŒ"
_NARROW = "[\uff61-\uff9f]"
_SIGNS = "\xa0°²³µ±·–—‘’“”€×§©®™…•ºª«»¿¡½¼£´"  # noqa: RUF001
_CAPITALS, _SMALL, _VOWELS = "А-ЯЁЄІЇҐЎ", "а-яёєіїґў", "аеёиоуыэюяєії"  # noqa: RUF001


@dataclass(frozen=True)
class Guess:
    """A code page, by Python's name. `rival` is another that the text may be in, where there is doubt."""

    encoding: str
    rival: str | None = None

    def doubt(self, data: bytes) -> str:
        """A sentence, but for its subject, that shows the two readings."""
        sample = b" ".join(foreign_words(data).split()[:3])
        taken, other = (sample.decode(name or "ascii", errors="replace")[:40] for name in (self.encoding, self.rival))
        return f"was read as {self.encoding} ({taken}), but may be {self.rival} ({other})."


def check_encoding(name: str) -> None:
    try:
        b"a\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise InputError(f'the encoding {name!r} is not known. Use one such as "cp1251", "gbk" or "cp932"') from None


def as_windows_writes(name: str) -> str:
    """The superset that Windows means by a name: its Shift-JIS has ① and ㈱, which the standard lacks."""
    check_encoding(name)
    supersets = {"shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gbk", "big5": "cp950"}
    return supersets.get(codecs.lookup(name).name, name)


def as_utf8(data: bytes, stated: str | None) -> str | None:
    """The text, if it is UTF-8. One set may mix such files with those in the code page that the user `stated`."""
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    # A short Chinese or Korean name can be valid UTF-8 by chance. It then gives a jumble of two-byte letters.
    if stated and not text.isascii() and max(text) < "\u0800" and readings(data, [as_windows_writes(stated)]):
        is_spelt = _is_western(text) or _is_cyrillic(text) or _share(text, re.compile("[À-ſΑ-ω]").match) == 1  # noqa: RUF001
        if not is_spelt and as_windows_writes(stated) in ("gbk", "cp949"):
            return None
    return text


def _share(text: str, holds: Callable[[str], object]) -> float:
    """Of the characters outside ASCII."""
    letters = [letter for letter in text if not letter.isascii()]
    return sum(bool(holds(letter)) for letter in letters) / max(len(letters), 1)


def _row(letter: str, standard: str) -> int:
    """The first byte of a character in a national standard, which ranks it by kind and use. 0 if it has none."""
    code = letter.encode(standard, errors="ignore")
    return code[0] if len(code) == 2 else 0


def _is_western(text: str) -> bool:
    """Accents come singly or in twos, in words that are otherwise plain."""
    if _share(text, re.compile(f"[{_LATIN}{_SIGNS}]").match) < 1:
        return False
    odd = (
        r"[^\0-\x7f]{4}",
        rf"[{_LATIN}]{{3}}",
        rf"(?<![A-Za-z{_LATIN}])[{_LATIN}]{{2}}(?![A-Za-z])",
        r"(?<![A-Za-z0-9])[^\0-\x7f]{2,}(?![A-Za-z0-9])",
        # How Shift-JIS looks.
        r"(?<![A-Za-z])([^\0-\x7f][@-~]){2,}(?![A-Za-z])(?<![a-z])",
        r"[‘’“”–—•][\\@^`{|}~]|[‘’“”][@-~][‘’“”][@-~]",  # noqa: RUF001
        r"[ŒŠŽ–—•…™][^\0-\x7f]|[^\0-\x7f][@-~]?[ŒŠŽ•™]",
    )
    return not any(re.search(pattern, text) for pattern in odd)


def _is_cyrillic(text: str) -> bool:
    """Whole words, in one case or with a capital first. Any but an abbreviation has a vowel."""
    letter = f"[{_CAPITALS}{_SMALL}]"
    if _share(text, re.compile(f"{letter}|[{_SIGNS}№]").match) < 1 or re.search(f"{letter}[{_SIGNS}]+{letter}", text):
        return False
    words = re.findall(f"[A-Za-z]*{letter}[A-Za-z{letter[1:]}*", text)
    spelt = [
        word
        for word in words
        if re.fullmatch(f"[{_CAPITALS}]+|[{_CAPITALS}]?[{_SMALL}]+|[{_SMALL}][{_CAPITALS}][{_SMALL}]?", word)
        and (len(word) < 4 or re.search(f"[{_VOWELS}]", word.lower()))
    ]
    return any(len(word) > 1 for word in spelt) and len(spelt) >= 0.8 * len(words)


def _is_korean(text: str) -> bool:
    """KS X 1001 has signs in the rows up to A9, and the usual syllables from B0 to C8. Hanja are rare today."""
    in_standard = _share(text, lambda letter: _row(letter, "euc_kr")) == 1
    return in_standard and _share(text, lambda letter: _row(letter, "euc_kr") <= 0xC8) >= 0.9


def _is_chinese(text: str) -> bool:
    """GB 2312 has signs and its common characters in the rows up to D7."""
    in_standard = _share(text, lambda letter: _row(letter, "gb2312")) >= 0.75
    return in_standard and _share(text, lambda letter: 0 < _row(letter, "gb2312") <= 0xD7) >= 0.5


def _is_japanese(text: str) -> bool:
    """Shift-JIS has signs, kana and its common kanji in the rows up to 98. Half-width kana come in whole words."""
    full_width = re.sub(_NARROW, "", text)
    if full_width.isascii():
        starts_badly = re.search(f"(?<!{_NARROW})[\uff61-\uff70\uff9d-\uff9f]", text)
        return bool(re.search(f"{_NARROW}{{3}}", text)) and not starts_badly
    return _share(full_width, lambda letter: 0 < _row(letter, "cp932") <= 0x98) >= 0.5


_SPELLING: dict[str, Callable[[str], bool]] = {
    "cp1252": _is_western,
    "cp949": _is_korean,
    "gbk": _is_chinese,
    "cp932": _is_japanese,
    "cp1251": _is_cyrillic,
    "cp437": _is_western,
    "cp866": _is_cyrillic,
}
FOR_TEXT = ("cp1252", "cp949", "gbk", "cp932", "cp1251")
FOR_ZIP_NAMES = ("cp437", "cp949", "gbk", "cp932", "cp866", "cp1251")  # Windows zips names in DOS's code page


def readings(data: bytes, encodings: Sequence[str] = FOR_TEXT) -> dict[str, str]:
    """The text in each of these code pages that allows its bytes."""
    found = {}
    for encoding in encodings:
        try:
            found[encoding] = data.decode(encoding)
        except UnicodeError:
            continue
    return found


def foreign_words(data: bytes) -> bytes:
    """The distinct words that are not plain ASCII, with a space between."""
    lines = (line[:2000] for line in data.splitlines() if not line.isascii())
    words: dict[bytes, None] = {}
    for line in lines:
        words |= dict.fromkeys(word for part in line.split() if not part.isascii() for word in _WORD.findall(part))
        if len(words) > SAMPLE:
            break
    return b" ".join(words)


def guess(data: bytes, encodings: Sequence[str] = FOR_TEXT) -> Guess:
    """The likeliest of these code pages. The first is taken where nothing speaks for another."""
    words = foreign_words(data)
    possible = readings(words, encodings)
    likely = [encoding for encoding, text in possible.items() if _SPELLING[encoding](text)]
    if len(likely) == 1 or likely[:1] == [encodings[0]]:
        return Guess(likely[0])
    if not likely and not re.search(rb"[\x80-\xff]{3}", words):  # a Latin alphabet with other accents than these
        return Guess(encodings[0], "cp1250")
    scores = {encoding: _score(words, encoding) for encoding in likely or possible}
    best, rival, *_ = dict.fromkeys([*sorted(scores, key=lambda encoding: -scores[encoding]), *encodings])
    is_clear = likely and scores[best] > CLEAR_LEAD * scores[rival]
    return Guess(best, None if is_clear else rival)


def _score(words: bytes, encoding: str) -> float:
    """How usual these pairs of bytes are in the code page's languages."""
    import chardet  # slow to load, and seldom needed

    known_as = "gb18030" if encoding == "gbk" else encoding
    confidence = chardet.detect(words, include_encodings=[known_as], no_match_encoding=known_as)["confidence"]
    if encoding == "cp932" and re.search(_NARROW, words.decode(encoding)):
        return confidence * NARROW_ODDS
    return confidence * (KOREAN_ODDS if encoding == "cp949" else 1)
