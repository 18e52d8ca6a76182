"""Marking a page's tables, so that its style sheet can fit them to a phone or a sheet of paper.

The markup is the templates' own, and users' text in it is escaped, so patterns can find its tags.
"""

import html
import re

MOST_COLUMNS_ON_A_PHONE = 3
LONGEST_WHOLE_WORD = 20

_TABLE = re.compile(r"<table([^>]*)>(.*?)</table>", re.S)
_HEAD = re.compile(r"<thead>.*?</thead>", re.S)
_ROW = re.compile(r"<tr>.*?</tr>", re.S)
_CELL = re.compile(r"<(t[dh])\b([^>]*)>(.*?)</\1>", re.S)
_SPAN = re.compile(r'colspan="(\d+)"')


def marked(page: str) -> str:
    """A table of many columns gets `data-stacked`, and its cells their headings. A long word gets `data-long`."""
    return _TABLE.sub(_marked_table, page)


def _text(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


def _marked_table(table: re.Match[str]) -> str:
    attributes, content = table.groups()
    head = _HEAD.search(content)
    headings = [_text(inner) for _, _, inner in _CELL.findall(head[0])] if head else []
    columns = max((len(_CELL.findall(row)) for row in _ROW.findall(content)), default=0)
    stacked = columns > MOST_COLUMNS_ON_A_PHONE and "short" not in attributes
    content = _ROW.sub(lambda row: _marked_row(row[0], headings if stacked else []), content)
    return f"<table{' data-stacked' * stacked}{attributes}>{content}</table>"


def _marked_row(row: str, headings: list[str]) -> str:
    column = 0

    def marked_cell(cell: re.Match[str]) -> str:
        nonlocal column
        tag, attributes, inner = cell.groups()
        span = _SPAN.search(attributes)
        marks = ""
        if tag == "td" and not span and column < len(headings):
            marks += f' data-heading="{html.escape(headings[column])}"'
        if any(len(word) > LONGEST_WHOLE_WORD for word in _text(inner).split(" ")):
            marks += " data-long"
        column += int(span[1]) if span else 1
        return f"<{tag}{marks}{attributes}>{inner}</{tag}>"

    return _CELL.sub(marked_cell, row)
