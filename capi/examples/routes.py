"""Embeds Routes.curry through ctypes.  Usage: python3 routes.py libcvm.so Routes.cbc"""

import ctypes
import sys
from collections.abc import Iterator
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_int, c_size_t, c_ssize_t, c_uint64, c_void_p

ANSWER = 1
ROADS = {"Kiel": ["Hamburg", "Lübeck"], "Lübeck": ["Hamburg"], "Hamburg": ["Kiel", "Bremen"]}
HostFunction = CFUNCTYPE(None, c_void_p, POINTER(c_void_p), c_size_t, c_void_p)

cvm = ctypes.CDLL(sys.argv[1])
for name, result, parameters in [
    ("cvm_error", c_char_p, []),
    ("cvm_program_open", c_void_p, [c_char_p]),
    ("cvm_program_free", None, [c_void_p]),
    ("cvm_machine_new", c_void_p, [c_void_p]),
    ("cvm_machine_free", None, [c_void_p]),
    ("cvm_define", c_int, [c_void_p, c_char_p, HostFunction, c_void_p]),
    ("cvm_yield", None, [c_void_p, c_void_p]),
    ("cvm_call", c_int, [c_void_p, c_char_p, POINTER(c_void_p), c_size_t]),
    ("cvm_next", c_int, [c_void_p, c_uint64]),
    ("cvm_value", c_void_p, [c_void_p]),
    ("cvm_string", c_void_p, [c_char_p]),
    ("cvm_count", c_size_t, [c_void_p]),
    ("cvm_part", c_void_p, [c_void_p, c_size_t]),
    ("cvm_get_text", c_ssize_t, [c_void_p, c_char_p, c_size_t]),
]:
    getattr(cvm, name).restype, getattr(cvm, name).argtypes = result, parameters


def check(result: int | None) -> int:
    if result is None or result < 0:
        sys.exit(f"routes: {cvm.cvm_error().decode()}")
    return result


def text(term: int) -> str:
    buffer = ctypes.create_string_buffer(check(cvm.cvm_get_text(term, None, 0)) + 1)
    cvm.cvm_get_text(term, buffer, len(buffer))
    return buffer.value.decode()


@HostFunction
def neighbour(_context: int, arguments: "ctypes._Pointer[c_void_p]", _count: int, results: int) -> None:
    for town in ROADS.get(text(arguments[0]), []):
        cvm.cvm_yield(results, cvm.cvm_string(town.encode()))


def routes(machine: int, start: str, end: str) -> Iterator[list[str]]:
    arguments = (c_void_p * 2)(cvm.cvm_string(start.encode()), cvm.cvm_string(end.encode()))
    check(cvm.cvm_call(machine, b"route", arguments, 2))
    while check(cvm.cvm_next(machine, 0)) == ANSWER:
        towns = cvm.cvm_value(machine)
        yield [text(cvm.cvm_part(towns, index)) for index in range(cvm.cvm_count(towns))]


def main() -> None:
    program = check(cvm.cvm_program_open(sys.argv[2].encode()))
    machine = check(cvm.cvm_machine_new(program))
    check(cvm.cvm_define(machine, b"Routes.neighbour", neighbour, None))
    for route in routes(machine, "Kiel", "Bremen"):
        print(" - ".join(route))
    cvm.cvm_machine_free(machine)
    cvm.cvm_program_free(program)


if __name__ == "__main__":
    main()
