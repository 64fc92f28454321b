"""Builds HTML in which text is always escaped: only what `tag` returns passes as markup."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

OPENING = '<!DOCTYPE html>\n<html lang="en" class="shoal-report">\n'
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
NARROW_COLUMNS = 4      # that fit across a phone


class Markup(str):
    pass


def join(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(part) for part in parts))


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """An element. A trailing underscore is dropped from an attribute's name, as in `class_`."""
    pairs = "".join(f' {key.rstrip("_")}="{escape(value)}"'
                    for key, value in attributes.items() if value)
    return Markup(f"<{name}{pairs}>" + ("" if name == "img" else f"{join(content)}</{name}>"))


def capital(text: str) -> str:
    """Text that opens a heading or a sentence. A symbol or an identifier keeps its case."""
    first = text.partition(" ")[0].rstrip(",;:")
    is_prose = len(first) > 1 and first.replace("'", "").replace("-", "").isalpha()
    return text[0].upper() + text[1:] if is_prose else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def note(*content: str) -> Markup:
    return tag("p", *content, class_="note")


def warning(*content: str) -> Markup:
    return tag("p", *content, class_="warning")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int,
          style: str = "") -> Markup:
    """A table whose first columns hold text, and the others numbers. On a narrow screen the rows of
    a wide one wrap, unless it has a `style`."""
    def line(cells: Sequence[str], kind: str) -> Markup:
        return tag("tr", *(tag(kind, cell, class_="text" if column < text_columns else "")
                           for column, cell in enumerate(cells)))

    body = tag("tbody", *(line(row, "td") for row in rows))
    wraps = len(headers) > NARROW_COLUMNS and not style
    return tag("div", tag("table", tag("thead", line(headers, "th")), body), tabindex="0",
               class_="wraps" if wraps else f"scroll {style}".strip())


def page(title: str, parts: Iterable[str]) -> str:
    style = resources.files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = "\n".join(join([part]) for part in parts)
    return (f'{OPENING}<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
            f"{tag('title', title)}\n<style>\n{style}</style>\n</head>\n"
            f"<body>\n<main>\n{body}\n</main>\n</body>\n</html>\n")
