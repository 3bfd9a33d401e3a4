"""Runs the code of the README and of the manual.

A `python` block must run, and a `pycon` block must print what it shows. In a `console` block each
`$ spectral` line must succeed, or end with the status that `# exits N` gives, and a terminal must
get the output shown, if any is. A `text` block marked `file=NAME` is saved under that name first.
A block marked `cluster` gets the address of a cluster that is started for it.
"""

import doctest
import re
import sys
from pathlib import Path

import pytest

from tests.cluster import local_cluster
from tests.public import SUBPACKAGES, public_objects

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SCHEDULER = "tcp://127.0.0.1:8786"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+)| (cluster))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)

every_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


def run_python(code, page, names):
    is_script = not code.startswith(">>>")
    session = f">>> exec({code!r}, globals())" if is_script else code
    test = doctest.DocTestParser().get_doctest(session, names, page.name, str(page), 0)
    if is_script:
        test.examples[0].want = "..."
    report = []
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not failed, "".join(report)
    names.update(test.globs)


def run_console(code, cli):
    for entry in re.split(r"^\$ ", code.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = entry.partition("\n")
        line, _, status = line.partition("# exits ")
        assert line.startswith("spectral "), f"put {line!r} in an sh block"
        run = cli(line.removeprefix("spectral "))
        assert run.status == int(status or 0), f"{line}\n{run.out}{run.err}"
        printed = run.out + run.err
        matches = doctest.OutputChecker().check_output(shown, printed, FLAGS)
        assert matches or not shown.strip(), f"{line}\n{printed}"


@every_page
def test_code_runs_and_prints_what_is_shown(page, cli, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    names = {"__name__": "manual"}
    for language, file, cluster, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif cluster:
            assert SCHEDULER in code
            with local_cluster() as client:
                run_python(code.replace(SCHEDULER, client.scheduler.address), page, names)
        elif language in ("python", "pycon"):
            run_python(code, page, names)
        elif language == "console":
            run_console(code, cli)
        else:
            assert language == "sh", f"nothing runs a {language} block"


@every_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", prose):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in anchors, target


def test_the_index_of_functions_has_every_public_name_and_no_other():
    page = BLOCK.sub("", (ROOT / "docs/reference.md").read_text(encoding="utf-8"))
    public = {name for name in public_objects() if name.rpartition(".")[0] in ("", *SUBPACKAGES)}
    assert set(re.findall(r"`([\w.]+)`", page)) == public
