import pickle
from dataclasses import dataclass
from enum import Enum

import pytest

import cvm
from cvm import Constructor, Variable


@dataclass
class Point:
    across: int
    down: float


Colour = Enum("Colour", ["Red", "Green"])


@pytest.mark.parametrize(
    "value",
    [
        *(0, -(2**63), 10**40, -(10**40), 1.5, float("inf"), True, None),
        *("", "λx", "a\udc80", [], [[1], []], (), (1, "a", [None]), ["", "a"]),
        *(Point(1, 2.0), [Colour.Red], Constructor("Left", 1), Constructor("Just", None)),
        Constructor("Name", ""),
    ],
    ids=ascii,
)
def test_a_value_comes_back_as_itself(values, value):
    [echoed] = values("echo", value)
    assert (echoed, type(echoed)) == (value, type(value))


def test_the_type_decides_what_a_value_means(values):
    assert values("move", Point(1, 2)) == [Point(2, 2.0)]
    assert values("other", Colour.Red) == [Colour.Green]
    assert values("greet", "you", "!") == [Constructor("Name", "you!")]
    assert values("pair", 1, 0.5) == [[1.0, 0.5]]
    assert values("member", "a", "abc") + values("member", "a", ["abc"]) == [True, False]
    assert values("greet", None, "!") == [Constructor("Name", "")]


def test_unknowns_are_bound_under_their_names(rules):
    answers = rules.call("joins", Variable("front"), [Variable("x")], [1, 2])
    assert [answer.bindings for answer in answers] == [{"front": [1], "x": 2}]
    answer = next(rules.call("echo", (Variable("x"), Variable("x"))))
    assert answer.value == (answer.bindings["x"],) * 2
    assert isinstance(answer.value[0], Variable)


def test_an_overloaded_function_is_called_at_the_type_of_its_arguments(rules, values):
    assert values("double", -2) + values("double", 0.25) == [-4, 0.5]
    assert [answer.bindings["xs"] for answer in rules.call("prefix", Variable("xs"), "ab")] == ["", "a", "ab"]


def test_the_compiler_types_what_the_arguments_do_not(values):
    assert values("half", 1) + values("shown", None) == [0.5, "Nothing"]


def test_an_overloaded_function_is_compiled_once_for_each_type(tmp_path, monkeypatch):
    # The cache gets a file for each goal over a long module.
    monkeypatch.setenv("CVM_CACHE", str(tmp_path))
    program = cvm.compile("shown :: Show a => a -> String\nshown = show\n" + "-- a comment\n" * 1000)
    before = set(tmp_path.iterdir())
    assert next(program.call("shown", (0, ["a"], [0.5], ()))).value == '(0,["a"],[0.5],())'
    once = set(tmp_path.iterdir())
    assert next(program.call("shown", (-1, ["", "b"], [1.5, 2], ()))).value == '(-1,["","b"],[1.5,2.0],())'
    assert before != once == set(tmp_path.iterdir())


def test_a_plural_argument():
    program = cvm.compile("import Plural\nboth :: Plural Int -> (Int, Int)\nboth x = (x, x + 1)")
    assert [answer.value for answer in program.call("both", 1)] == [(1, 2)]


def test_depth_needs_no_stack(values):
    leaf = tree = Constructor("Leaf")
    for number in range(20_000):
        tree = Constructor("Node", tree, number, leaf)
    assert values("size", values("echo", tree)[0]) == [20_000]


def test_constructors_and_unknowns_are_ordinary_values():
    value = Constructor("Node", Variable("x"), 1)
    assert repr(value) == "Constructor('Node', Variable('x'), 1)"
    assert {pickle.loads(pickle.dumps(value))} == {value} != {Constructor("Node")}


CYCLE = [1]
CYCLE.append([CYCLE])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (("pick", "ab"), 'argument 1 of pick: expected [Int], found "ab"'),
        (("pick", [1, True]), "argument 1 of pick, of type [Int]: expected Int, found True"),
        (("pick", [1.0]), "expected Int, found 1.0"),
        (("pick",), "pick takes 1 argument, not 0"),
        (("pick", [], []), "pick takes 1 argument, not 2"),
        (("pick", {1}), "argument 1 of pick: Curry has no value for a set"),
        (("echo", CYCLE), "argument 1 of echo: the value contains itself"),
        (("echo", Constructor("Nowhere")), "no constructor Nowhere"),
        (("pair", 1, "a"), 'argument 2 of pair: expected Int, found "a"'),
        (("greet", None, "ab"), "argument 2 of greet: expected Char"),
        (("move", Constructor("Point", 1)), "Point has 2 fields, not 1"),
        (("move", Colour.Red), "expected Point, found Red"),
        (("joins", Variable("x"), [Variable("x")], []), "an unknown is used at two types"),
        (("double", "a"), "the arguments do not fit double"),
    ],
)
def test_a_wrong_argument_is_named(rules, call, message):
    with pytest.raises(TypeError) as raised:
        rules.call(*call)
    assert message in str(raised.value)
