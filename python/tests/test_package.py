import doctest
import inspect
import os
import re
import subprocess
import sys
import warnings

import pytest
import unitcommitment as uc
from conftest import ROOT

PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))] if "```py" in page.read_text()]


def program(folder, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "unitcommitment", *arguments], cwd=folder, capture_output=True, text=True, check=False
    )


def test_the_program_solves_and_starts_itself_for_a_batch(tiny, tmp_path):
    tiny.write(tmp_path / "day.json")
    assert program(tmp_path, "--version").stdout == f"uc {uc.__version__}\n"
    assert "8200.00" in program(tmp_path, "solve", "day.json").stdout
    assert program(tmp_path, "solve", "absent.json").returncode == 2
    assert program(tmp_path, "batch", "day.json", "-o", "runs.csv").returncode == 0
    assert "8200" in (tmp_path / "runs.csv").read_text()


def test_importing_it_imports_no_extra():
    script = "import sys, unitcommitment; print({'pandas', 'pypsa', 'gurobipy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_docstring():
    assert doctest.testmod(uc) == (0, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples(page, tmp_path, monkeypatch):
    """A page's blocks run in order, in one namespace. Those with prompts must print what the page shows."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    text, names = page.read_text(), {}
    for name, content in re.findall(r"`([\w.]+\.json)`:\n\n```json\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(content)
    warnings.simplefilter("ignore", uc.DataWarning)
    for language, code in re.findall(r"```(python|pycon)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs
    assert "uc" in names


def public_api():
    """A line for each name, and for each parameter with its position and its default."""
    for name in uc.__all__:
        item = getattr(uc, name)
        members = (
            {f"{name}.{key}": own for key, own in inspect.getmembers(item) if key in vars(item)}
            if isinstance(item, type)
            else {}
        )
        yield from (f"{name}.{key}" for key in getattr(item, "__annotations__", ()) if isinstance(item, type))
        yield from (
            f"{name} is a {base.__name__}"
            for base in getattr(item, "__mro__", ())[1:]
            if issubclass(base, BaseException)
        )
        for path, member in ({name: item} | members).items():
            if "._" not in path or path == "Model.__init__":
                yield path
                is_function = inspect.isfunction(member) or inspect.ismethod(member)
                for nth, own in enumerate(inspect.signature(member).parameters.values() if is_function else ()):
                    place = "by name" if own.kind >= own.KEYWORD_ONLY else f"at {nth}"
                    yield f"{path}({own.replace(annotation=own.empty)}) {place}"


def test_the_public_api_is_that_of_the_snapshot():
    path, current = ROOT / "tests/compatibility/python.txt", set(public_api())
    recorded = set(path.read_text().splitlines())
    assert not recorded - current, "programs may use these"
    if "UC_RECORD" in os.environ:
        path.write_text("".join(f"{line}\n" for line in sorted(current)))
    else:
        assert not current - recorded, "record these with UC_RECORD=1, if they are to be a promise"
