"""The manual holds: its commands run, its links lead somewhere, and it names all that is public."""

import re
import shlex
from itertools import groupby
from pathlib import Path

import pytest

import hypocentre as hc
from hypocentre.location.flags import FLAGS

ROOT = Path(__file__).parents[1]
EXAMPLES = sorted(path.parent for path in ROOT.glob("examples/*/README.md"))
PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
OWN_COMMANDS = ("locate", "wadati", "depth")


def blocks_in(markdown, language):
    return re.findall(rf"^```{language}\n(.*?)^```", markdown, re.DOTALL | re.MULTILINE)


def commands_in(markdown):
    """The lines of the ```sh blocks, each as a pipeline of lists of words."""
    for block in blocks_in(markdown, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                yield [list(part) for pipe, part in groupby(words, "|".__eq__) if not pipe]


def run_pipeline(run, pipeline):
    """Run `a | b > file` in this process, where a and b are the project's commands."""
    piped = None
    for words in pipeline:
        assert words[0] in ("hypocentre", *OWN_COMMANDS), f"cannot run {words[0]}"
        words = words[1:] if words[0] == "hypocentre" else words
        words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        result = run(*words, stdin=piped)
        assert result.exit_code == 0, f"{shlex.join(words)}\n{result.stderr}"
        piped = result.stdout_bytes
        if target:
            Path(target).write_bytes(piped)


def test_commands_are_extracted():
    markdown = "no\n```sh\n# why\na 'P*' \\\n  b | c > d  # note\n```\n```text\noutput\n```\n"
    assert list(commands_in(markdown)) == [[["a", "P*", "b"], ["c", ">", "d"]]]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_readme_commands_run(run, example, tmp_path, monkeypatch):
    assert run("example", example.name, tmp_path).exit_code == 0
    monkeypatch.chdir(tmp_path)
    pipelines = list(commands_in((tmp_path / "README.md").read_text("utf-8")))
    assert pipelines, "the README has no ```sh block"
    for pipeline in pipelines:
        run_pipeline(run, pipeline)


@pytest.mark.filterwarnings("ignore::hypocentre.HypocentreWarning")
@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if "```sh" in text], ids=lambda path: path.name
)
def test_a_pages_commands_and_then_its_python_run(run, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for pipeline in commands_in(PAGES[page]):
        run_pipeline(run, pipeline)
    exec("\n".join(blocks_in(PAGES[page], "python")), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for name, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve()
        assert target.exists(), name
        if heading:
            assert f"#-{heading}\n" in PAGES[target].lower().replace(" ", "-"), heading


def test_public_names_columns_and_flags_are_documented():
    def missing(names, page):
        return [name for name in names if f"`{name}`" not in PAGES[ROOT / "docs" / page]]

    folder = ROOT / "examples/swabia-1935"
    found = hc.locate(
        hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    )
    assert missing([*found.origins, *found.residuals, *FLAGS], "results.md") == []
    assert missing(set(hc.__all__) - {"__version__"}, "api.md") == []
