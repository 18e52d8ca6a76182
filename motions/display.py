"""The HTML by which things show themselves in a notebook. All text is escaped, since much of it is the user's."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 50


def shown(*parts: str) -> str:
    """The classes keep a notebook from reading dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def heading(text: str) -> str:
    return f"<p><b>{escape(text)}</b></p>"


def paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1, total: int = 0) -> str:
    """Text columns come first, and the rest are numbers. `total` is the number of rows, if these are only the first."""

    def row(cells: Sequence[str], tag: str) -> str:
        sides = ["left"] * text_columns + ["right"] * (len(cells) - text_columns)
        tagged = (
            f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>' for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    body = "".join(row(cells, "td") for cells in rows[:MOST_ROWS])
    unshown = max(total, len(rows)) - len(rows[:MOST_ROWS])
    more = paragraphs([f"… and {unshown:,} more."] if unshown else [])
    return f"<table><thead>{row(headers, 'th')}</thead><tbody>{body}</tbody></table>{more}"
