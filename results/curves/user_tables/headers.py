"""What each column of a table of results holds, by the headers that people write."""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.motions.tables import Table, column_name, table_of, unit_of
from fragilis.motions.text import delimiter, number, read_text, split

EXPECTED = (
    "the columns im,runs,failures (stripes), im,censored (capacities), im,state (damage states), or im with demands "
    "and --limit. The intensity may also be headed Sa, PGA or PGV, or be named with --im"
)


class Role(Enum):
    """The value is the header that needs no guessing."""

    IM = "im"
    CAPACITY = "capacity"
    RUNS = "runs"
    FAILURES = "failures"
    SURVIVALS = "survivals"
    FRACTION = "fraction"
    CENSORED = "censored"
    STATE = "state"
    STATUS = "status"
    RECORD = "record"
    CASE = "case"
    LIMIT_STATE = "limit_state"
    STRIPE = "stripe"
    DEMAND = "demand"
    ASIDE = "note"
    OTHER = ""


_PLAIN_LAYOUTS = ({"im", "runs", "failures"}, {"im", "censored"}, {"im", "state"})
_MEASURE = (
    r"(?:im|iml|intensity|p?s ?a|sa ?t ?1?|sa ?1|pga|pgv|pgd|avg ?sa|sa ?avg ?[23]?|sa ?gm|"
    r"spectral acc\w*|peak ground \w+|fiv ?3)"
)
_QUALIFIER = r"(?:t ?1?|[\d.]+ ?s?|g|gal|m s2?|levels?|measure|values?|target|scaled|avg|average|rot ?d ?\d+|at|of|in)"
_IM = rf"(?:{_QUALIFIER} )*{_MEASURE}(?: (?:{_QUALIFIER}|{_MEASURE}))*"
_AT_FAILURE = r"(?:collapse|capacity|capacities|failure|col|c|f)"
_COUNT = r"(?:n|no|nos|nr|num|number|count|total)"
_COUNT_OF = rf"(?:{_COUNT} ?(?:of )?)"
_RECORD = r"(?:record|rec|gm|gmr|ground motion|motion|eq|earthquake|accelerogram|rsn)"
_RUNS = rf"(?:runs|analyses|trials|simulations|samples|cases|{_RECORD}s)"
_FAILED = r"(?:fail|fails|failed|failures?|collapses?|collapsed|exceed|exceeded|exceeding|exceedances?)"
_DEMAND = (
    r"drifts?|m?i?s?dr|[mpr]?ida?r|pid|edp|demand|disp\w*|rotation|ductility|curvature|strain|stress|pfa|"
    r"theta|θ|response|deformation|floor acc\w*|damage index|shear|moment"
)
_SUMMARY = r"mean|median|average|avg|geomean|max|maximum|min|minimum|std|stdev|sd|sigma|beta|dispersion|cov|total|sum"

# In order: the first that matches a header's words gives its role.
_PATTERNS = (
    (Role.IM, _IM),
    (
        Role.CAPACITY,
        rf"(?:{_AT_FAILURE} )+{_IM}|{_IM}(?: {_AT_FAILURE})+(?: g)?|(?:collapse )?capacit(?:y|ies)|sac|imc|sa? ?ct",
    ),
    (Role.SURVIVALS, rf"{_COUNT_OF}?(?:(?:non|not|no) ?{_FAILED}|surviv\w+|safe)(?<!^no collapses)(?<!^no failures)"),
    (Role.FAILURES, rf"{_COUNT_OF}*(?:{_RUNS} )?(?:is |has )?{_FAILED}(?: (?:{_COUNT}|{_RUNS}|flag))?"),
    (Role.RUNS, rf"{_COUNT_OF}+(?:{_RUNS}|{_RECORD}|analysis|run|total)|{_RUNS}(?: {_COUNT})?|n|total"),
    (
        Role.FRACTION,
        rf"(?:fraction|proportion|probability|prob|p|percent\w*) (?:of )?{_FAILED}|{_FAILED} (?:fraction|prob\w*)",
    ),
    (Role.CENSORED, r"(?:is |right )?censor(?:ed|ing)?"),
    (Role.LIMIT_STATE, r"limit ?state|ls"),
    (Role.STATE, r"(?:damage ?)?state|ds|damage (?:grade|level)"),
    (Role.RECORD, rf"{_RECORD}(?: ?(?:id|no|nr|num|number|name|index|file))?"),
    (Role.STRIPE, r"(?:stripe|level)(?: (?:id|no|number|index))?"),
    (Role.ASIDE, rf"{_SUMMARY}|p ?(?:16|50|84)|\d+ ?th(?: percentile)?|notes?|remarks?|comments?|id|no|index|run|step"),
    (Role.ASIDE, r"scale|scal(?:e|ing) factor|sf|seconds|engine|return period|poe|magnitude|mw|distance|period|t ?1"),
    (Role.DEMAND, rf"(?:.* )?(?:max|peak)?(?:{_DEMAND})(?: ?max)?(?: .*)?"),
)
_LEVEL = re.compile(r"(?:[a-z][\w ]*?(?:\(.*\))?\s*[=:_ ]\s*)?(\d*[.,]?\d+)\s*[\[(]?(?:g|m/s)?[\])]?", re.I)


def words_of(header: str) -> str:
    """In lower case, without units or signs: "No. of collapses" and "NoOfCollapses" are "number of collapses"."""
    plain = unicodedata.normalize("NFKC", header)
    plain = re.sub(r"^\s*(no\.|no(?=[ _]of))|^\s*#(?=\s*(of\b|\w+s\b))", "number ", plain, flags=re.I)
    plain = re.sub(r"\(\s*(collapse|failure)\s*\)", r" \1", plain, flags=re.I)
    plain = re.sub(r"\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)", " ", plain)
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    return " ".join(re.findall(r"[^\W_]+(?:\.\d+\w*)?", plain))


def role_of(header: str) -> Role:
    if len(header) > 80:
        return Role.OTHER
    exact = column_name(header)
    if exact and exact in {role.value for role in Role}:
        return Role(exact)
    if re.fullmatch(r"\s*(16|50|84) ?%\s*", header):
        return Role.ASIDE
    words = words_of(header)
    return next((role for role, pattern in _PATTERNS if re.fullmatch(pattern, words)), Role.OTHER)


def is_plain(headers: Iterable[str]) -> bool:
    """Whether these include one of the layouts that need no guessing. Its other columns are then only remarks."""
    names = set(map(column_name, headers))
    return any(layout <= names for layout in _PLAIN_LAYOUTS)


def level_of(header: str) -> float | None:
    """The intensity in a header such as "0.3", "0.3 g" or "Sa=0.3g"."""
    match = _LEVEL.fullmatch(header.strip()) if len(header) < 40 else None
    prefix = header.strip()[: match.start(1)].strip(" =:_") if match else ""
    return number(match[1]) if match and (not prefix or role_of(prefix) is Role.IM) else None


def is_summary(label: str) -> bool:
    """Whether a row's label is that of a spreadsheet's mean or total."""
    return bool(re.fullmatch(_SUMMARY, words_of(label)))


def names_a_record(header: str) -> bool:
    """As "Drift GM3" does."""
    return bool(re.search(rf"(?<![a-z]){_RECORD} ?\d", words_of(header)))


def is_percent(header: str) -> bool:
    return (
        "%" in header
        or unit_of(header) in ("pct", "percent")
        or bool(re.search(r"\b(pct|percent\w*)\b", words_of(header)))
    )


def is_named(header: str, wanted: str) -> bool:
    """In any case, and with or without its units."""
    return _key(header) == _key(wanted) or (column_name(header) == column_name(wanted) and not unit_of(wanted))


def _key(header: str) -> str:
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", header).lower())


def read_results(path: Path, im: str | None, encoding: str | None) -> Table:
    """The table, with its columns under their whole headers. `im` is the intensity's, if the user named it."""
    text = read_text(path, encoding)
    lines = _with_marks(text.split("\n"))
    rows = [_cells(lines, index, im) for index in range(min(len(lines), 102))]
    scores = [_score(cells, im) for cells in rows[:100]]
    if not any(scores):
        raise InputError(
            f"{path}: no header row found. It needs {f'a column {im!r}, as --im says' if im else EXPECTED}"
        )

    # A title may use the same words as a header, but has fewer columns, or no numbers under it.
    def rank(index: int) -> tuple[bool, bool, int, int]:
        below = [cells for cells in rows[index + 1 :] if cells][:2]
        has_data = [any(number(cell) is not None for cell in cells) for cells in below]
        heads_data = any(has_data) and max(map(len, below)) <= 2 * len(rows[index])
        return is_plain(rows[index]), heads_data, scores[index], sum(has_data)

    start = max((index for index, score in enumerate(scores) if score), key=rank)
    return table_of(
        "\n" * start + "\n".join(lines[start:]), path, lambda names: bool(_score(names, im)), EXPECTED, str.strip
    )


def _with_marks(lines: list[str]) -> list[str]:
    """With semicolons, where a table has one column or only blanks between them: its headers may hold blanks too."""
    filled = [line.strip() for line in lines if line.strip()]
    single = sum(bool(re.fullmatch(r">?[-+]?\d*[.,]?\d+([eEdD][-+]?\d+)?", line.strip('"'))) for line in filled)
    has_pairs = any(_score(split(line, ","), None) > 1 for line in filled[:20])  # as "im,state" over "1,0"
    if single >= len(filled) / 2 and not has_pairs:
        return [line + ";" for line in lines]
    if has_pairs or delimiter(lines) is not None or any(re.search(r"[;\t|]", line) for line in filled):
        return lines
    widths = [len(line.split()) for line in filled]
    width = max(set(widths), key=widths.count, default=0)
    spaced = [re.split(r" {2,}", line.strip()) for line in lines]
    return [
        ";".join(cells if len(cells) == width else split(line, None)) for line, cells in zip(lines, spaced, strict=True)
    ]


def _cells(lines: list[str], index: int, im: str | None) -> list[str]:
    """Of one line, split as the lines below it are, or else as it alone suggests."""
    line = lines[index][:100_000]
    ways = [
        [cell for cell in split(line, mark) if cell]
        for mark in (delimiter(lines[index : index + 400]), delimiter([line]))
    ]
    return max(ways, key=lambda cells: _score(cells, im))


def _score(headers: list[str], im: str | None) -> int:
    """How many of these are known headers; 0 if none gives the intensity."""
    roles = [role_of(header) for header in headers if header]
    has_im = any(is_named(header, im) for header in headers) if im else Role.IM in roles or Role.CAPACITY in roles
    levels = sum(level_of(header) is not None for header in headers)
    has_levels = (
        not im and levels > 1 and (roles[0] is Role.RECORD or levels == sum(number(h) is None for h in headers if h))
    )
    return max(sum(role is not Role.OTHER for role in roles), 1) if has_im or has_levels else 0
