"""Plans a week of duties. Python knows the people, and `Rota.curry` the rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cvm


@dataclass(frozen=True)
class Shift:
    day: int
    skill: str


@dataclass(frozen=True)
class Duty:
    shift: Shift
    person: str


DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
SKILLS = {"A": {"desk", "lab"}, "B": {"desk"}, "C": {"lab"}, "D": {"desk", "lab"}}
AWAY = {("A", "Wed"), ("D", "Mon")}


def available(shift: Shift) -> Iterator[str]:
    for person, skills in SKILLS.items():
        if shift.skill in skills and (person, DAYS[shift.day]) not in AWAY:
            yield person


def main() -> None:
    path = Path(__file__).with_name("Rota.curry")
    rules = cvm.load(path, externals={"available": available}, types=[Shift, Duty])
    shifts = [Shift(day, skill) for day in range(len(DAYS)) for skill in ("desk", "lab")]
    # The first bound that has an answer spreads the work most evenly.
    plans = (answer.value for most in range(1, len(shifts) + 1) for answer in rules.call("rota", most, shifts))
    for duty in next(plans, []):
        print(DAYS[duty.shift.day], duty.shift.skill, duty.person)


if __name__ == "__main__":
    main()
