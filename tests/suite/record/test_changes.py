import pytest

from tests.sampling import sampled
from tests.suite.record.folders import program, said, save, squitter

CLEAR = ("--only", "airborne-position-clear")


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    return save(tmp_path_factory.mktemp("healthy"), *CLEAR)


@pytest.mark.parametrize(("age_s", "way"), [(2.2, "later"), (1.8, "sooner")])
def test_a_deadline_that_moved_by_200_ms_is_found(healthy, tmp_path, saved, age_s, way):
    rules = saved(f"[clear]\nairborne_position = {age_s}", "moved.toml")
    moved = save(tmp_path / "moved", *CLEAR, "--rules", rules, "--judge-by", "proposed")

    result = squitter("compare", healthy, moved)

    assert result.exit_code == 1
    assert "airborne_position.clear: pass, now fail" in said(result)
    least_s, found_way = said(result).partition("clear: at least ")[2].split()[0:3:2]
    assert (0.1 <= float(least_s) <= 0.2, found_way) == (True, way)
    mended = squitter("compare", moved, healthy)
    assert (mended.exit_code, "fail, now pass" in said(mended)) == (0, True)


def test_also_where_both_builds_pass(healthy, tmp_path, saved):
    rules = saved("[clear]\nairborne_position = 2.2", "moved.toml")
    moved = save(tmp_path / "moved", *CLEAR, "--rules", rules)

    result = squitter("compare", healthy, moved)

    assert result.exit_code == 0
    assert "0 went from pass to fail and 0 changed otherwise; 1 deadline moved" in said(result)
    assert "judged by different rules" in said(result)
    assert squitter("compare", healthy, moved, "--rules", "proposed").exit_code == 1


BUILDS = [CLEAR, (), ("--short", "--rules", "doc9871"), ("--quick", *program(seeded=False))]


@pytest.mark.parametrize("flags", sampled([(flags,) for flags in BUILDS], len(BUILDS)))
def test_nothing_is_found_between_two_seeds_of_one_build(tmp_path, flags):
    folders = [save(tmp_path / str(seed), *flags, "--seed", seed) for seed in (1, 2)]
    result = squitter("compare", *folders)
    assert (result.exit_code, "NO CHANGE" in result.stdout) == (0, True), result.stdout


def test_a_suite_that_was_cut_short_shows_no_build_to_be_unchanged(tmp_path):
    flags = ("--rules", "baseline", "--judge-by", "proposed", "--only", "velocity-clear")
    folder = save(tmp_path, *flags, "--fail-fast")
    result = squitter("compare", folder, folder)
    assert (result.exit_code, "UNFINISHED" in result.stdout) == (2, True)
