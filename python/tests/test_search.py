import _thread
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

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


def test_limits_end_an_endless_generator(hooks, values):
    hooks["ask"] = lambda _: count()
    with pytest.raises(cvm.LimitError):
        values("ask", "", max_steps=1000)
