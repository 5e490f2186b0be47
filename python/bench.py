"""Measures the installed package against its targets. Install a release build first: `pip install ./python`.

Usage: python python/bench.py [CVM], where CVM is the command that compiles the stored file.
"""

import statistics
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import cvm

SOURCE = "pick :: [Int] -> Int\npick (x : xs) = x ? pick xs\n"
CALLS = 20_000

# It runs in a new process each time, and leaves out the start of Python itself.
FIRST_ANSWER = """
import sys, time
start = time.perf_counter()
import cvm
next(cvm.load(sys.argv[1]).call("pick", [1, 2])).value
print(time.perf_counter() - start)
"""


def first_answer(stored: Path) -> float:
    command = [sys.executable, "-c", FIRST_ANSWER, str(stored)]
    return statistics.median(float(subprocess.check_output(command)) for _ in range(21))


def further_call(stored: Path) -> float:
    rules = cvm.load(stored)
    return min(timeit.repeat(lambda: next(rules.call("pick", [1, 2])).value, number=CALLS)) / CALLS


def main() -> None:
    compiler = sys.argv[1] if len(sys.argv) > 1 else "cvm"
    with tempfile.TemporaryDirectory() as folder:
        source, stored = Path(folder, "Pick.curry"), Path(folder, "Pick.cbc")
        source.write_text(SOURCE)
        subprocess.run([compiler, "compile", source, "-o", stored], check=True)
        print(f"import and first answer: {first_answer(stored) * 1e3:.2f} ms (target: 5 ms)")
        print(f"a further call: {further_call(stored) * 1e6:.2f} µs (target: 10 µs)")


if __name__ == "__main__":
    main()
