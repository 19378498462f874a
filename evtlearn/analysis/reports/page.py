"""The parts of a self-contained page. Every piece of text passes through `escape` on its way in."""

import base64
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
@page { size: A4; margin: 16mm 17mm 18mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif } }
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; max-width: 56em; margin: 2em auto;
  padding: 0 1em; overflow-wrap: anywhere; print-color-adjust: exact }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 }
h2 { font-size: 1.2em; border-bottom: 1px solid #ccc; margin: 1.3em 0 .5em }
h3 { font-size: 1em; margin: 1em 0 .3em }
h1, h2, h3, dt { break-after: avoid }
p, ul, figure, dl { margin: .5em 0 }
figure, li, tr, pre, dd, .whole, .answer, .side table { break-inside: avoid }
img { width: 100% }
figcaption, .byline { color: #555; font-size: .92em }
table { border-collapse: collapse; margin: .5em 0; font-variant-numeric: tabular-nums }
th, td { padding: .12em .7em; text-align: right; border-bottom: 1px solid #e3e3e3;
  overflow-wrap: normal }
th { border-color: #888; vertical-align: bottom }
th:first-child, td:first-child { text-align: left }
dl { display: grid; grid-template-columns: 8.5em 1fr; gap: .35em 1em }
dt { font-weight: bold }
dd { margin: 0 }
pre { background: #f5f5f5; padding: .7em 1em; white-space: pre-wrap }
.answer, .warnings { padding: .6em 1em; border-left: 4px solid #0072b2; background: #f0f6fa }
.warnings { border-color: #d55e00; background: #fdf4ec; padding-left: 2em }
.side table { display: inline-table; vertical-align: top; margin-right: 1.6em }
.listing { font-size: .88em }
.listing th, .listing td { padding: .05em .45em; white-space: nowrap }
.overview { font-size: .9em; width: 100% }
.overview th, .overview td { padding: .15em .4em }
.overview td { white-space: pre; vertical-align: top }
.overview td:first-child { white-space: normal; overflow-wrap: anywhere; min-width: 7em }
.sign { display: grid; grid-template-columns: 3fr 3fr 2fr; gap: 2em; margin-top: 3.2em }
.sign span { border-top: 1px solid #555; color: #555 }
article { break-before: page; margin-top: 4em }
@media print { body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0 }
  article { margin: 0 } }
"""


def page(title: str, parts: Iterable[str]) -> str:
    """Join some HTML into a page that can load nothing else."""
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"{tag('title', title)}<style>{_STYLE}</style>"
    )
    body = "\n".join(parts)
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def tag(name: str, text: object, style: str = "") -> str:
    """Put text in an element."""
    return group(name, [escape(str(text))], style)


def group(name: str, parts: Iterable[str], style: str = "") -> str:
    """Put HTML in an element."""
    styled = f' class="{style}"' if style else ""
    return f"<{name}{styled}>{''.join(parts)}</{name}>"


def bullets(items: Iterable[str], style: str = "") -> str:
    """List some sentences, if there are any."""
    listed = [tag("li", item) for item in items]
    return group("ul", listed, style) if listed else ""


def terms(meanings: Mapping[str, str]) -> str:
    """List terms beside their paragraphs."""
    return group("dl", (tag("dt", term) + tag("dd", text) for term, text in meanings.items()))


def table(texts: pd.DataFrame, style: str = "") -> str:
    """Write the columns of a table."""
    head = group("tr", (tag("th", name) for name in texts.columns))
    rows = (group("tr", (tag("td", cell) for cell in row)) for row in texts.to_numpy())
    return group("table", [group("thead", [head]), group("tbody", rows)], style)


def listing(texts: pd.DataFrame) -> str:
    """Cut a long, narrow table into short ones that stand side by side."""
    width = sum(max(len(name), texts[name].str.len().max()) + 2 for name in texts) + 4
    across = int(max(1, 110 // width))
    bands = -(-len(texts) // (30 * across))
    rows = max(-(-len(texts) // (bands * across)), 5)
    parts = (table(texts.iloc[k : k + rows]) for k in range(0, len(texts), rows))
    return group("div", parts, "side listing")


def figure(png: bytes, alt: str, caption: str = "") -> str:
    """Embed a picture."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    image = f'<img alt="{escape(alt)}" src="{source}">'
    return group("figure", [image, tag("figcaption", caption) if caption else ""])
