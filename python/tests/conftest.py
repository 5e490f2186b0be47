from pathlib import Path

import pytest

import cvm


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CVM_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def hooks():
    """What the externals of `rules` do."""
    return {}


@pytest.fixture(scope="session")
def rules(hooks):
    externals = {"ask": lambda text: hooks["ask"](text), "Rules.tell": lambda name: hooks["tell"](name)}
    return cvm.load(Path(__file__).with_name("Rules.curry"), externals=externals, grants=["clocks"])


@pytest.fixture
def values(rules):
    return lambda *arguments, **options: [answer.value for answer in rules.call(*arguments, **options)]
