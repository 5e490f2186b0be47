import re
import runpy
from pathlib import Path

import pytest

import cvm

PROJECT = Path(__file__).parents[2]


def test_the_manual_runs_as_written(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    assert blocks
    script = tmp_path / "manual.py"
    script.write_text("\n".join(blocks), "utf-8")
    runpy.run_path(str(script))


def test_the_example(capsys):
    runpy.run_path(str(PROJECT / "python/examples/rota.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], "".join(line[-1] for line in lines)) == ("Mon desk B", "BCADBCADBC")


def test_goals(rules):
    assert next(rules.eval()).value == 42
    assert [str(answer) for answer in rules.eval("other c where c free")] == ["{c=Red} Green", "{c=Green} Red"]


def test_a_file_of_the_first_release_has_checked_calls_and_goals():
    tour = cvm.load(PROJECT / "tests/fixtures/v1/TourExports.cbc")
    assert sorted(answer.value for answer in tour.call("permutation", [1, 2])) == [[1, 2], [2, 1]]
    assert next(tour.eval("Leaf 1 == Leaf 1")).value is True
    with pytest.raises(TypeError, match="argument 1 of tour: expected Side, found 1"):
        tour.call("tour", 1)


@pytest.mark.parametrize("suffix", ["cbc", "casm", "flat"])
def test_a_stored_goal(suffix):
    answers = cvm.load(PROJECT / f"tests/fixtures/v1/Tour.{suffix}").eval()
    assert [answer.bindings["side"].name for answer in answers] == ["Heads", "Tails"]


def test_goals_outlive_the_file(tmp_path):
    path = tmp_path / "Tour.cbc"
    path.write_bytes((PROJECT / "tests/fixtures/v1/TourExports.cbc").read_bytes())
    tour = cvm.load(path)
    path.unlink()
    assert len(list(tour.eval("permutation [1, 2, 3]"))) == 6


def test_the_dialect_and_the_semantics_can_be_chosen():
    report = cvm.compile("same :: a -> Bool\nsame x = x == x", lang="report")
    assert next(report.call("same", [1])).value is True
    text = "(plural COIN is\n twice(c(X)) -> d(X, X) .\n main -> twice(c(a ? b)) .\nendp)"
    for semantics, count in {"call-time": 2, "run-time": 4}.items():
        assert len(list(cvm.compile(text, name="Coin.plural", semantics=semantics).eval())) == count


def test_a_file_without_an_interface_is_checked_against_its_tables(tmp_path):
    path = tmp_path / "Bare.casm"
    path.write_text("type T = A | B(_)\nexport function same(x) :: T -> T\n return x\n")
    bare = cvm.load(path)
    assert next(bare.call("same", cvm.Constructor("B", 1))).value == cvm.Constructor("B", 1)
    with pytest.raises(TypeError, match="expected T, found 1"):
        bare.call("same", 1)
    path.write_text("export function same(x)\n return x\n")
    with pytest.raises(TypeError, match="same takes 1 argument, not 0"):
        cvm.load(path).call("same")


def test_errors(rules, tmp_path):
    with pytest.raises(cvm.CompileError, match="Main.curry:1:5"):
        cvm.compile("f = nowhere")
    with pytest.raises(cvm.CompileError, match="nowhere"):
        rules.eval("nowhere")
    with pytest.raises(cvm.CurryError, match="oops"):
        next(rules.call("oops"))
    with pytest.raises(cvm.Error, match="does not export a function nowhere"):
        rules.call("nowhere")
    with pytest.raises(cvm.Error, match="Missing.cbc"):
        cvm.load(tmp_path / "Missing.cbc")
    with pytest.raises(ValueError, match="search must be"):
        rules.call("main", search="best")
    with pytest.raises(TypeError, match="steps"):
        rules.call("main", steps=1)


def test_files_need_a_grant(rules, tmp_path):
    path = tmp_path / "note"
    path.write_text("text")
    with pytest.raises(cvm.CurryError):
        next(rules.call("contents", str(path)))
    granted = cvm.compile("contents = readFile", grants=["read_files"])
    assert next(granted.call("contents", str(path))).value == "text"
    with pytest.raises(ValueError, match="no grant 'all'"):
        cvm.compile("", grants=["all"])


def test_constraints_that_are_left_over():
    text = "import CLPFD\nordered :: Int -> Int -> Bool\nordered x y = domain [x, y] 1 3 & x <# y"
    assert next(cvm.compile(text).call("ordered", 1, cvm.Variable("y"))).constraints == ["y in 2..3"]
