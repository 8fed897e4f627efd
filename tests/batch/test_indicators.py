from trptw_cp.batch.convergence import convergence_png
from trptw_cp.batch.indicators import HEADER, Score, indicator_rows


def indicators(scores, reference=None):
    return {row[0]: dict(zip(HEADER, row, strict=True)) for row in indicator_rows(scores, reference)}


def test_gaps_are_to_the_cheapest_plan_and_leave_fails_out():
    """B is 0%, 10% and 20% dearer on three days, leaves a job out on the fourth, and crashes on the fifth."""
    scores = [Score(day, "A", cost=100, lower_bound=90, served=5, seconds=2) for day in "vwxyz"]
    scores += [Score(day, "B", cost=cost, served=5) for day, cost in zip("vwx", (100, 110, 120), strict=True)]
    scores += [Score("y", "B", cost=1090, served=4), Score("z", "B", "crashed")]
    table = indicators(scores)
    assert list(table["B"].values())[1:12] == [
        "5",
        "1",
        "1",
        "1",
        "10.00%",
        "8.16%",
        "0.00%",
        "5.00%",
        "10.00%",
        "15.00%",
        "20.00%",
    ]
    assert (table["A"]["BKS"], table["A"]["Certified"], table["A"]["Time"]) == ("5", "10.00%", "2.00 s")


def test_a_reference_counts_where_it_is_cheaper():
    scores = [Score("x", "A", cost=110), Score("y", "A", cost=100), Score("z", "A", cost=1050, penalty_cost=1000)]
    row = indicators(scores, {"x": 100, "y": 500, "z": 100})["A"]
    assert (row["Fail"], row["BKS"], row["Max"]) == ("1", "1", "10.00%")


def test_outsourcing_that_pays_is_no_fail():
    table = indicators([Score("x", "A", cost=0, served=0), Score("x", "B", cost=5, served=1)])
    assert (table["A"]["Fail"], table["A"]["BKS"], table["B"]["Fail"], table["B"]["BKS"]) == ("0", "1", "0", "0")


def test_a_plot_takes_any_name_and_runs_with_no_bound_or_history():
    stats = {"history": [[0, 900, None], [0.5, 120, 100]], "convergence": [[800, None, 900], [100, 100, 120]]}
    scores = [Score(r"$\no$ 日", "cg", cost=120, lower_bound=100, seconds=1, stats=stats), Score("", "routing")]
    assert convergence_png(scores).startswith(b"\x89PNG")
