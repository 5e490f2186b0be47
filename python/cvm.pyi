"""Curry programs in Python: compile or load one, call its functions, and iterate over the answers."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, final

from typing_extensions import Self, Unpack

__version__: str

_Grant: TypeAlias = Literal[
    "streams", "read_files", "write_files", "environment", "clocks", "commands", "network"
]

class _Settings(TypedDict, total=False):
    externals: Mapping[str, Callable[..., object]]
    types: Iterable[type]
    grants: Iterable[_Grant]
    include: Iterable[str | PathLike[str]]
    native: bool
    lang: Literal["curry", "report"]
    semantics: str

class _Options(TypedDict, total=False):
    search: Literal["dfs", "bfs", "ids", "fair"]
    depth: int | None
    distinct: bool
    max_steps: int | None
    max_heap: int | None
    timeout: float | None

def compile(text: str, *, name: str = "Main.curry", **settings: Unpack[_Settings]) -> Program:
    """Compiles the text of a module, as if it were in the file `name`."""

def load(path: str | PathLike[str], **settings: Unpack[_Settings]) -> Program:
    """Loads a file of any kind that `cvm run` takes."""

@final
class Program:
    """A compiled Curry program. Any number of its searches may be under way, on any threads."""

    @property
    def name(self) -> str:
        """The name of its main module."""

    def call(self, name: str, /, *arguments: object, **options: Unpack[_Options]) -> Answers:
        """Calls an exported function. An argument that does not fit its type is a `TypeError`."""

    def eval(self, goal: str | None = None, **options: Unpack[_Options]) -> Answers:
        """Evaluates a goal; without one, the stored goal or `main`."""

@final
class Answers:
    """A lazy iterator over answers. Closing or dropping it abandons the search."""

    def __iter__(self) -> Self: ...
    def __next__(self) -> Answer: ...
    def close(self) -> None: ...

@final
class Answer:
    """One value, with the bindings of the unknowns. `str` gives it in Curry's notation."""

    @property
    def value(self) -> Any: ...
    @property
    def bindings(self) -> dict[str, Any]: ...
    @property
    def constraints(self) -> list[str]:
        """The constraints that are left over. The answer holds only where they do."""

@final
class Variable:
    """An unknown. Within one call or answer, equal names mean the same one."""

    __match_args__ = ("name",)
    def __new__(cls, name: str) -> Self: ...
    @property
    def name(self) -> str: ...

@final
class Constructor:
    """A constructor with its fields, where no dataclass stands for it."""

    __match_args__ = ("name", "fields")
    def __new__(cls, name: str, *fields: object) -> Self: ...
    @property
    def name(self) -> str: ...
    @property
    def fields(self) -> tuple[Any, ...]: ...

class Error(Exception):
    """Any error of cvm."""

class CompileError(Error):
    """A program or a goal was refused."""

class CurryError(Error):
    """The program raised an error, or asked to exit."""

class LimitError(Error):
    """A call ran out of steps, time or heap."""
