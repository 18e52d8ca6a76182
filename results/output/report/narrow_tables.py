"""Marking a page's tables, so that its style sheet can fit them to a phone or a sheet of paper.

The markup is the templates' own, and users' text in it is escaped, so patterns can find its tags.
"""

import html
import re
from itertools import zip_longest

MOST_COLUMNS_ON_A_PHONE = 2
LONGEST_WHOLE_WORD = 20
# In characters: what a broken word and a cell's padding take, and what a sheet holds in its usual and smallest type.
BROKEN_WORD, PADDING = 12, 2
SHEET, CROWDED_SHEET = 100, 120

_TABLE = re.compile(r"<table([^>]*)>(.*?)</table>", re.S)
_HEAD = re.compile(r"<thead>.*?</thead>", re.S)
_ROW = re.compile(r"<tr>.*?</tr>", re.S)
_CELL = re.compile(r"<(t[dh])\b([^>]*)>(.*?)</\1>", re.S)
_SPAN = re.compile(r'colspan="(\d+)"')


def marked(page: str) -> str:
    """Give each table its `data-fit`, its cells their `data-heading`, and those with a long word `data-long`."""
    return _TABLE.sub(_marked_table, page)


def _text(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


def _marked_table(table: re.Match[str]) -> str:
    attributes, content = table.groups()
    head = _HEAD.search(content)
    headings = [_text(inner) for _, _, inner in _CELL.findall(head[0])] if head else []
    fit = "" if "class" in attributes else _fit(content)  # a class has a layout of its own
    content = _ROW.sub(lambda row: _marked_row(row[0], headings if fit else []), content)
    mark = f' data-fit="{fit}"' if fit else ""
    return f"<table{mark}{attributes}>{content}</table>"


def _fit(content: str) -> str:
    """Nothing if it fits a phone; "plain" or "crowded" if it fits a sheet; and else "stacked" everywhere."""
    rows = [_CELL.findall(row) for row in _ROW.findall(content) if "colspan" not in row]
    columns = list(zip_longest(*rows, fillvalue=("", "", "")))
    if len(columns) <= MOST_COLUMNS_ON_A_PHONE:
        return ""

    def width(numbers_wrap: bool) -> int:
        return sum(PADDING + max(_least_width(cell, numbers_wrap) for cell in column) for column in columns)

    if width(numbers_wrap=False) <= SHEET:
        return "plain"
    return "crowded" if width(numbers_wrap=True) <= CROWDED_SHEET else "stacked"


def _longest_word(markup: str) -> int:
    return max(map(len, _text(markup).split(" ")))


def _least_width(cell: tuple[str, str, str], numbers_wrap: bool) -> int:
    tag, attributes, inner = cell
    longest = _longest_word(inner)
    if longest > LONGEST_WHOLE_WORD:
        return BROKEN_WORD
    on_one_line = tag == "td" and 'class="n"' in attributes and not numbers_wrap
    return len(_text(inner)) if on_one_line else longest


def _marked_row(row: str, headings: list[str]) -> str:
    column = 0

    def marked_cell(cell: re.Match[str]) -> str:
        nonlocal column
        tag, attributes, inner = cell.groups()
        span = _SPAN.search(attributes)
        marks = ""
        if tag == "td" and not span and column < len(headings):
            marks += f' data-heading="{html.escape(headings[column])}"'
        if _longest_word(inner) > LONGEST_WHOLE_WORD:
            marks += " data-long"
        column += int(span[1]) if span else 1
        return f"<{tag}{marks}{attributes}>{inner}</{tag}>"

    return _CELL.sub(marked_cell, row)
