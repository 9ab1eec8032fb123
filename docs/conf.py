"""How Sphinx makes a site of these pages, which are plain Markdown and read as well without it."""

import inspect
import re
from pathlib import Path

import hypocentre

HERE = Path(__file__).parent

project = "hypocentre"
release = hypocentre.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"hypocentre {release}"
html_show_copyright = False
myst_heading_anchors = 4
smartquotes = False  # which would turn the two hyphens of an option into a dash
# Docstrings mark code with single backticks.
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
# A sample of a file in a format that has no highlighter is simply shown plain.
suppress_warnings = ["misc.highlighting_failure"]

# Where a page goes if the front page does not list it: by the start of its name.
UNLISTED = {
    "tutorial": "Tutorials",
    "how-to": "How-to guides",
    "method": "Methods",
    "": "Reference",
}


def navigation(front_page: str) -> str:
    """A hidden table of contents for each section of the front page, from its table of pages."""
    groups: dict[str, list[str]] = {title: [] for title in UNLISTED.values()}
    titles = []
    for section in front_page.split("\n## ")[1:]:
        if (title := section.partition("\n")[0]) in groups:
            titles.append(title)
            groups[title] += re.findall(r"^\| \[[^]]*\]\(([\w-]+)\.md\)", section, re.MULTILINE)
    listed = {"index"}.union(*groups.values())
    for name in sorted({path.stem for path in HERE.glob("*.md")} - listed):
        groups[next(UNLISTED[start] for start in UNLISTED if name.startswith(start))].append(name)
    tree = "\n```{{toctree}}\n:caption: {}\n:hidden:\n\n{}\n```\n"
    return "".join(tree.format(title, "\n".join(groups[title])) for title in titles)


def api_reference() -> str:
    """The docstring of every public name."""
    kinds: dict[str, list[str]] = {"Functions": [], "Classes": [], "Errors and warnings": []}
    for name in sorted(set(hypocentre.__all__) - {"__version__"}):
        thing = getattr(hypocentre, name)
        if not inspect.isclass(thing):
            kinds["Functions"].append(f".. autofunction:: hypocentre.{name}")
        elif issubclass(thing, BaseException):
            kinds["Errors and warnings"].append(f".. autoexception:: hypocentre.{name}")
        else:
            kinds["Classes"].append(f".. autoclass:: hypocentre.{name}\n   :members:")
    section = "\n## {}\n\n```{{eval-rst}}\n{}\n```\n"
    return "".join(section.format(title, "\n\n".join(each)) for title, each in kinds.items())


def without_links_to_the_source_tree(text: str) -> str:
    """The site holds only these pages, so a link to any other file becomes its name."""

    def name_only(link: re.Match[str]) -> str:
        # A broken link is left for Sphinx to report.
        return link[1] if (HERE / link[2].partition("#")[0]).exists() else link[0]

    return re.sub(r"(?<!!)\[([^]]*)\]\((\.\./[^)]*)\)", name_only, text)


def read_page(app: object, name: str, source: list[str]) -> None:
    source[0] = without_links_to_the_source_tree(source[0])
    if name == "index":
        source[0] += navigation(source[0])
    elif name == "api-reference":
        source[0] += api_reference()


def read_docstring(*arguments: object) -> None:
    """Docstrings are written for `help()`: P* and |Z| are no markup, and equations are indented."""
    lines = arguments[-1]
    assert isinstance(lines, list)
    text, *sections = re.split(r"(?m)^(?=\w[\w ]*\n---+$)", "\n".join(lines), maxsplit=1)
    paragraphs = [
        f"::\n\n{each}" if each.startswith("    ") else _escaped(each)
        for each in text.split("\n\n")
    ]
    lines[:] = ("\n\n".join(paragraphs) + "".join(map(_escaped, sections))).split("\n")


def _escaped(text: str) -> str:
    return re.sub(r"(`[^`]*`)|(?<=\S)\*(?!\*?\w)|\|", lambda m: m[1] or f"\\{m[0]}", text)


def setup(app):
    app.connect("source-read", read_page)
    app.connect("autodoc-process-docstring", read_docstring, priority=100)
