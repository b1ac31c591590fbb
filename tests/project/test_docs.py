"""The manual's Python and `sh` blocks run, and its links lead somewhere.

A page's blocks of one language run in order, in an empty directory. Commands that need a
radio or a screen, or that take minutes, are written in blocks without a language.
"""

import os
import re
import subprocess
import sys

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def pages_with(language):
    found = {
        page.name: re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)
        for page in PAGES
    }
    return [pytest.param("\n".join(blocks), id=name) for name, blocks in found.items() if blocks]


def run(command, directory):
    (directory / "photo.jpg").write_bytes(bytes(range(256)) * 200)
    (directory / "rain.csv").write_text("attenuation_db,percent_exceeded\n1.5,1\n5,0.1\n13,0.01\n")
    for name in ("apps", "examples"):
        (directory / name).symlink_to(ROOT / name)
    done = subprocess.run(
        command,
        cwd=directory,
        env=os.environ | {"XDG_CACHE_HOME": str(directory)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=280,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.timeout(300)
@pytest.mark.parametrize("script", pages_with("python"))
def test_python_blocks(script, tmp_path):
    run([sys.executable, "-c", script], tmp_path)


@pytest.mark.timeout(300)
@pytest.mark.parametrize("script", pages_with("sh"))
def test_shell_blocks(script, tmp_path):
    # The tests already run in the environment that tools/run sets up.
    run(["bash", "-euo", "pipefail", "-c", script.replace("tools/run ", "")], tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if str(page.relative_to(ROOT)) not in readme] == []
