"""Every Python example in the manual runs, and every link in it leads somewhere."""

import re
import subprocess

import pytest
from checkout import ROOT
from links import dead_links

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = "339fd78"
RELEASED_PAGES = [
    "README.md",
    *(
        f"docs/{name}.md"
        for name in ("blender", "live", "mathematics", "meshes", "recognition", "schemes", "scripting", "walkthroughs")
    ),
]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def pages(keep=lambda text: True):
    chosen = [page for page in PAGES if keep(page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def run_examples(text, name):
    namespace, examples = {}, list(EXAMPLE.finditer(text))
    assert any("assert" in example[1] for example in examples)
    for example in examples:
        padding = "\n" * text.count("\n", 0, example.start(1))  # so that a traceback gives the page's line
        exec(compile(padding + example[1], name, "exec"), namespace)


@pages(EXAMPLE.search)
def test_examples_run_and_their_assertions_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page.read_text(encoding="utf-8"), page)


@pytest.mark.parametrize("page", RELEASED_PAGES)
def test_the_examples_of_the_released_manual_still_hold(page, tmp_path, monkeypatch):
    shown = subprocess.run(["git", "show", f"{RELEASED}:{page}"], cwd=ROOT, capture_output=True, encoding="utf-8")
    if shown.returncode:
        pytest.skip("the checkout has no history")
    monkeypatch.chdir(tmp_path)
    run_examples(shown.stdout, f"{RELEASED}:{page}")


@pages()
def test_links_lead_somewhere(page):
    assert dead_links(page) == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
