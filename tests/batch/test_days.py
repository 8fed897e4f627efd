from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.rich_days import rich_day
from trptw_cp.batch.days import find_days, read_reference
from trptw_cp.batch.trials import fingerprint


def create(folder, *names, content="{}"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


def test_only_days_are_found_in_a_folder(tmp_path):
    create(tmp_path, "a.txt", "north/b.json", "office/jobs.csv", "office/technicians.xlsx")
    create(tmp_path, "reference.csv", "a.sol", "SOURCE_LICENSE.txt", "README.txt", "~$open.xlsx", ".git/c.txt")
    create(tmp_path, "plans/a.plan.xlsx", "plans/summary.csv")
    create(tmp_path, "answer.json", content='{"routes": []}')
    (tmp_path / "north" / "loop").symlink_to(tmp_path)
    assert list(find_days([tmp_path])) == ["a", "north/b", "office"]


def test_days_with_equal_stems_get_different_names(tmp_path):
    create(tmp_path, "east/mon.txt", "west/mon.txt", "west/Mon.json", "west/mon/jobs.csv")
    names = find_days([tmp_path / "east", tmp_path / "west", tmp_path / "east" / "mon.txt"])
    assert list(names) == ["east/mon", "west/Mon.json", "west/mon", "west/mon.txt"]


def test_missing_paths_and_empty_folders_are_listed_together(tmp_path):
    with pytest.raises(trptw.InputError, match="(?s)no such file.*holds no day"):
        find_days([tmp_path / "absent", tmp_path])


def test_a_reference_matches_the_full_name_before_the_stem(tmp_path):
    create(tmp_path, "best.csv", content="day,best\nmon,10\nwest/mon,20\ntue,\n")
    found = read_reference(tmp_path / "best.csv", ["east/mon.txt", "west/mon", "tue"])
    assert found == {"east/mon.txt": 10, "west/mon": 20}


def test_a_reference_is_read_as_an_office_saves_it(tmp_path):
    create(tmp_path, "best.csv", content="Best costs\n\n Day ;BEST\nmon;1 298,5\n")
    assert read_reference(tmp_path / "best.csv", ["mon"]) == {"mon": 1298.5}


@pytest.mark.parametrize(("content", "complaint"), [("name,cost\n", "line 1.*columns"), ("day,best\na,nan", "row 2")])
def test_a_bad_reference_is_refused_with_its_line(tmp_path, content, complaint):
    create(tmp_path, "best.csv", content=content)
    with pytest.raises(trptw.InputError, match=complaint):
        read_reference(tmp_path / "best.csv", ["a"])


def test_a_fingerprint_follows_every_cell_of_a_matrix_and_not_the_name():
    def day(leg):
        matrix = [[0 if row == column else 5 for column in range(50)] for row in range(50)]
        matrix[20][30] = leg
        crew = [trptw.Technician("T1", trptw.Place(index=0), (0, 60))]
        return trptw.Instance(crew, [], trptw.Travel(distances=matrix, durations=matrix))

    assert fingerprint(day(5)) == fingerprint(replace(day(5), name="copy")) != fingerprint(day(6))


def test_a_fingerprint_follows_links_and_profiles():
    day = rich_day(0, links=True)
    slower = day["travel"] | {"profiles": {"bike": {key: day["travel"][key] for key in ("distances", "durations")}}}
    assert len({fingerprint(trptw.read(own)) for own in (day, day | {"links": []}, day | {"travel": slower})}) == 3
