import _thread
import platform
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice
from pathlib import Path

import pytest

import cvm


@pytest.mark.parametrize("search", ["dfs", "bfs", "ids", "fair"])
def test_answers_are_lazy_and_searches_independent(rules, search):
    pairs = zip(rules.call("from", 0, search=search), rules.call("from", 10, search=search), strict=True)
    assert [(left.value, right.value) for left, right in islice(pairs, 3)] == [(0, 10), (1, 11), (2, 12)]


def test_depth_distinct_and_close(rules, values):
    assert values("from", 0, depth=2) == [0, 1]
    assert values("pick", [1, 1, 2], distinct=True) == [1, 2]
    answers = rules.call("from", 0)
    answers.close()
    assert list(answers) == []


@pytest.mark.parametrize("limit", [{"max_steps": 1000}, {"timeout": 0.01}, {"max_heap": 1 << 20}])
def test_a_limit_ends_one_call(rules, limit):
    with pytest.raises(cvm.LimitError, match=next(iter(limit))):
        next(rules.eval("[1 ..]", **limit))
    assert next(rules.call("main")).value == 42


@pytest.fixture
def interruptible():
    """A job that a shell starts in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("call", [("spin", 0), ("nap",)])
def test_another_thread_runs_and_interrupts(rules, values, call):
    answers = rules.call(*call, timeout=120)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, _thread.interrupt_main).start()
        next(answers)
    assert values("main") == [42]


def test_threads_share_a_program(values):
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda n: values("pick", [n, -n]), range(50))) == [[n, -n] for n in range(50)]


def test_functions_and_generators_are_externals(hooks, values):
    hooks["ask"] = lambda text: len(text.upper())
    assert values("ask", "") + values("ask", "abc") == [0, 3]
    hooks["ask"] = lambda text: (ord(letter) for letter in text)
    assert (values("ask", "ab"), values("ask", "")) == ([97, 98], [])
    hooks["ask"] = lambda text: values("main")[0]
    assert values("ask", "") == [42]
    told = []
    hooks["tell"] = told.append
    assert (values("tell", "x"), told) == ([()], [cvm.Constructor("Name", "x")])


def test_a_private_external_has_its_type_too():
    text = "module M (f) where\ng :: String -> Maybe Char\ng external\nf = g [] == Just 'x'"
    assert next(cvm.compile(text, externals={"g": lambda text: text + "x"}).call("f")).value is True


def raising(exception):
    def external(_):
        raise exception

    return external


def test_an_exception_comes_back_as_itself(hooks, values):
    exception = KeyError("key")
    hooks["ask"] = raising(exception)
    with pytest.raises(KeyError) as raised:
        values("ask", "")
    assert raised.value is exception
    assert values("guarded") == [-1]


def test_catch_does_not_hold_up_an_exit(hooks, values):
    hooks["ask"] = raising(SystemExit(3))
    with pytest.raises(SystemExit):
        values("guarded")


def test_the_result_of_an_external_is_checked(hooks, values):
    hooks["ask"] = str
    with pytest.raises(TypeError, match="the result of Rules.ask: expected Int"):
        values("ask", "a")


def test_endless_recursion_through_an_external_is_an_exception(hooks, values):
    hooks["ask"] = lambda text: values("ask", text)[0]
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(100_000)
    try:
        with pytest.raises(RecursionError):
            values("ask", "")
    finally:
        sys.setrecursionlimit(limit)


def test_an_external_cannot_end_the_answers_by_accident(hooks, values):
    hooks["ask"] = lambda _: next(iter([]))
    with pytest.raises(RuntimeError, match="StopIteration"):
        values("ask", "")


@pytest.mark.parametrize("search", ["dfs", "bfs", "ids", "fair"])
def test_a_generator_may_be_endless(rules, hooks, search):
    hooks["ask"] = lambda _: count()
    assert [answer.value for answer in islice(rules.call("ask", "", search=search), 100)] == [*range(100)]
    with pytest.raises(cvm.LimitError):
        next(rules.eval('solve (ask "" < 0)', max_steps=1000, search=search))


def test_a_generator_runs_as_far_as_it_is_needed(rules, hooks):
    events = []

    def numbers(_):
        try:
            for number in count():
                events.append(number)
                yield number
        finally:
            events.append("closed")

    hooks["ask"] = numbers
    answers = rules.call("ask", "")
    assert (next(answers).value, next(answers).value, events) == (0, 1, [0, 1])
    del answers
    assert events == [0, 1, "closed"]


def test_a_generator_gives_its_results_before_its_exception(rules, hooks):
    hooks["ask"] = lambda _: (1 // number for number in (1, 0))
    answers = rules.call("ask", "")
    assert next(answers).value == 1
    with pytest.raises(ZeroDivisionError):
        next(answers)


@pytest.mark.parametrize("search", ["dfs", "bfs", "ids", "fair"])
def test_generators_in_set_functions(hooks, values, search):
    hooks["ask"] = lambda _: iter([2, 1])
    expected = [([1, 2], 1), ([1, 2], 2), ([11, 12], 1), ([11, 12], 2)]
    assert sorted(values("asked", search=search)) == expected


def test_the_time_limit_holds_for_slow_externals_and_past_catch(hooks, values):
    calls = []
    hooks["ask"] = lambda _: calls.append(time.sleep(0.05)) or 0
    with pytest.raises(cvm.LimitError, match="timeout"):
        values("askForEver", timeout=0.1)
    assert len(calls) <= 2


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="it looks for x86-64 code in /proc"
)
@pytest.mark.parametrize("native", [False, True])
def test_native_code_is_made_on_request(native):
    def code():
        maps = [line.split() for line in Path("/proc/self/maps").read_text().splitlines()]
        return {fields[0] for fields in maps if fields[1] == "r-xp" and len(fields) == 5}

    before = code()
    program = cvm.compile("total :: Int -> Int\ntotal n = foldr (+) 0 [1 .. n]", native=native)
    assert next(program.call("total", 300_000)).value == 45_000_150_000
    assert bool(code() - before) == native
