import ast
import doctest
import graphlib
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


def test_its_modules_import_each_other_in_no_circle():
    """Imports inside functions and for types alone count too."""
    folder, imports = ROOT / "python", {}
    for file in (folder / "unitcommitment").rglob("*.py"):
        parts = file.relative_to(folder).with_suffix("").parts
        nodes = [node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.ImportFrom)]
        imports[".".join(parts).removesuffix(".__init__")] = {
            ".".join([*parts[: -node.level], node.module or alias.name])
            for node in nodes
            if node.level
            for alias in node.names
        }
    assert "unitcommitment._editor" in imports["unitcommitment._model"]
    graphlib.TopologicalSorter(imports).prepare()


def test_the_docstring():
    assert doctest.testmod(uc) == (0, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples(page, tmp_path, monkeypatch):
    """A page's blocks run in order, in one namespace. Those with prompts must print what the page shows."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    text, names = page.read_text(), {}
    for name, content in re.findall(r"`([\w./]+)`:\n\n```(?:json|csv)\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).parent.mkdir(exist_ok=True)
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
