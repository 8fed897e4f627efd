"""Exact arithmetic on the user's numbers, and the limits that keep it exact."""

from fractions import Fraction

MOST_JOBS = 12_000
MOST_TECHNICIANS = 2_000
MOST_SHIFTS = 4_000  # of all technicians together
MOST_WINDOWS = 100
MOST_BREAKS = 31  # in one shift
MOST_PROFILES = 64
MOST_PROFILE_LEGS = 100_000_000  # profiles times jobs squared, where there are several
MOST_LOAD_KINDS = 16
MOST_PEOPLE = 10  # at one job
MOST_LINKS = 5_000
# Matrices hold thousandths in 32 bits. The largest value marks a missing road, and must outlast any day.
LONGEST_LEG = 2_000_000
LONGEST_DAY = 2_000_000
NO_ROAD = 2**31 - 1
NO_BREAK = -1
UNLIMITED = 2**60  # in place of a limit, in any unit
LARGEST_NUMBER = 10**12
# In thousandths, this leaves room in 64 bits for the sums that solvers form.
LARGEST_TOTAL_COST = 10**15


def to_thousandths(value: float) -> int:
    return round(value * 1000)


def from_thousandths(count: int) -> float:
    """The user's number: an `int` where it is whole, so that it prints as it was typed."""
    count = int(count)
    return count // 1000 if count % 1000 == 0 else count / 1000


def exact_amount(thousandths: int | Fraction) -> float:
    """A cost, to six decimals where a price for time makes it no whole number of thousandths."""
    return from_thousandths(int(thousandths)) if thousandths % 1 == 0 else round(float(thousandths / 1000), 6)


def approximate_amount(cost: float, cost_unit: int | Fraction, decimals: int) -> float:
    """A solver's cost that need not be whole, such as an LP's value, in the user's unit."""
    return round(float(cost * cost_unit / 1000), decimals)


def units_in_hour(time_unit: str) -> int:
    return 3600 if time_unit == "second" else 60


def plain(number: float) -> str:
    """A number with at most three decimals and no exponent."""
    return f"{number:.3f}".rstrip("0").rstrip(".")


def price_in_words(added: float) -> str:
    return f"{plain(round(abs(added), 2))} {'less' if added < 0 else 'more'}"


def some_of(names: list[str], conjunction: str = "and") -> str:
    """As in "A, B and C", or "A, B, C and 5 others"."""
    if len(names) > 4:
        return f"{', '.join(names[:3])} {conjunction} {len(names) - 3} others"
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
