"""Markdown as HTML, with formulas as MathML, which browsers draw without scripts or fonts."""

import posixpath
import re
from collections.abc import Collection
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_NOTEBOOK_LINK = re.compile(r"([^:#]+)\.ipynb(#.*)?")
_FORMULA_AND_STOP = re.compile(r"<math(?:(?!</math>).)*</math>[.,;:)]")


def mathml(latex: str, display: str) -> str:
    """One formula. The converter garbles ``aligned`` in silence, so that becomes an array.

    >>> "<mfrac><mrow><mi>a</mi></mrow>" in mathml(r"\\frac{a}{b}", "inline")
    True
    """
    latex = re.sub(r"\\begin\{align(ed|\*)?\}", r"\\begin{array}{rl}", latex)
    latex = re.sub(r"\\end\{align(ed|\*)?\}", r"\\end{array}", latex)
    # Browsers ignore the attribute by which the converter sets a name upright.
    latex = re.sub(r"\\mathrm\{(\w+)\}", r"\\text{\1}", latex)
    try:
        return str(convert(latex, display=display))
    except Exception:  # The converter's errors share no other base.
        return f'<code class="mismatch">{escape(latex)}</code>'


class Prose(IPythonRenderer):
    """Renders the Markdown of one page of a site, and collects its section headings."""

    def __init__(self, page: str = "", site: Collection[str] = (), label: str = "") -> None:
        super().__init__(escape=False, exclude_anchor_links=True)
        self.folder, self.site, self.label = posixpath.dirname(page), site, label
        self.sections: dict[str, str] = {}

    def html(self, markdown: str, attachments: Any = None) -> str:
        self.attachments = attachments or {}
        html = MarkdownWithMath(renderer=self).render(markdown)
        return _FORMULA_AND_STOP.sub(r'<span class="unbroken">\g<0></span>', html)

    def block_math(self, body: str) -> str:
        return f'<span class="formula">{mathml(body, "block")}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def inline_math(self, body: str) -> str:
        return mathml(body, "inline")

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        words = unescape(re.sub(r"<[^>]+>", "", text))
        anchor = re.sub(r"[^\w.]+", "-", words).strip("-")
        if level == 1 and self.label:
            text = f"{text}: {escape(self.label)}"
        if level == 2:
            self.sections[anchor] = words
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A link to a notebook leads to its page, or is plain text if the site has none."""
        if not (found := _NOTEBOOK_LINK.fullmatch(url)):
            return super().link(text, url, title)
        if posixpath.normpath(posixpath.join(self.folder, found[1])) not in self.site:
            return text
        return super().link(text, f"{found[1]}.html{found[2] or ''}", title)
