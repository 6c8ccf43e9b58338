"""Pieces of HTML. Whatever is not already `Html` is escaped on its way in."""

from collections.abc import Iterable, Sequence
from html import escape

from gcs.report.phrases import printable

FOLD_ROWS = 15  # a longer table starts folded


class Html(str):
    """Markup made here, as opposed to text."""

    __slots__ = ()


def join(parts: Iterable[object]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(printable(str(part))) for part in parts))


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """`class_="x"` gives `class="x"`, and `data_at` gives `data-at`."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    return Html(f"<{name}{listed}>{join(children)}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """A heading that starts with `>` marks a column of figures, which is set to the right."""
    figures = [heading.startswith(">") for heading in headings]
    head = tag(
        "tr", *(tag("th", h.lstrip(">"), class_="n" * n) for h, n in zip(headings, figures, strict=True))
    )
    starts = ['<td class="n">' if figure else "<td>" for figure in figures]
    body = "".join(
        "<tr>"
        + "".join(f"{start}{join([cell])}</td>" for start, cell in zip(starts, row, strict=True))
        + "</tr>"
        for row in rows
    )
    return tag("div", tag("table", tag("thead", head), tag("tbody", Html(body))), class_="scroll")


def folded(summary: object, content: Html) -> Html:
    return tag("details", tag("summary", summary), content)


def long_table(summary: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Html:
    whole = table(headings, rows)
    return folded(summary, whole) if len(rows) > FOLD_ROWS else whole


def drone_label(name: str, index: int) -> Html:
    return tag("span", tag("b", index + 1, class_=f"chip d{index}"), name, class_="drone")


def section(title: str, *children: object) -> Html:
    return tag("section", tag("h2", title), *children)
