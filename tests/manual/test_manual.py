"""The manual's ``sh`` and ``python`` blocks run as they stand. Blocks with no language need files or a cluster."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import robustopt

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
def test_the_commands_and_examples_of_a_page_run(page, cli, tmp_path, monkeypatch, own_catalogues):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "examples" / "formats", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            continue
        for part in re.split(r"^(robustopt .*)$", text.replace("\\\n", " "), flags=re.MULTILINE):
            if part.startswith("robustopt "):
                done = cli(*shlex.split(part, comments=True)[1:])
                assert done.status == 0, f"{part}\n{done.out}\n{done.err}"
            else:
                subprocess.run(part, shell=True, check=True)


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted((ROOT / "results").rglob("*.md"))], ids=lambda p: str(p.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in robustopt.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_help_imports_nothing_heavy():
    code = "import sys, robustopt.cli as c; c.main(['--help']); print({'pyomo', 'numpy', 'hydra'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.endswith(
        "set()\n"
    )
