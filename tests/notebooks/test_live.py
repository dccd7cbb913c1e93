"""The lab sweep and the exercises, which share one kernel per chapter."""

import pytest

from mclab.course._files import is_lab, outputs
from tests.support import exercises
from tests.support.book import CHAPTERS, after_running, importing, read


@pytest.fixture(scope="module", params=CHAPTERS, ids=lambda path: path.stem)
def chapter(request):
    return request.param


@pytest.fixture
def full(pytestconfig):
    return pytestconfig.getoption("full")


@pytest.fixture(scope="module")
def kernel(chapter, pytestconfig):
    if chapter != CHAPTERS[0] and not any(map(pytestconfig.getoption, ["full", "every_chapter"])):
        pytest.skip("needs --every-chapter or --full")
    with after_running(read(chapter), chapter.parent) as running:
        yield running


def test_every_lab_survives_the_sweep(chapter, kernel, full):
    kernel.run(importing("tests.support.sweep"))
    found = kernel.value(f"tests.support.sweep.problems(full={full})")
    assert len(found) == sum(map(is_lab, outputs(read(chapter))))
    assert {name: problems for name, problems in found.items() if problems} == {}


def test_right_answers_pass_and_wrong_ones_fail(chapter, kernel, full):
    found = exercises.exercises(chapter, full)
    assert found
    exercises.fix_the_checks(kernel)
    assert [problem for one in found for problem in exercises.problems(kernel, one)] == []


def test_each_exercise_has_answers_besides_those_of_its_author(chapter):
    for exercise in exercises.printed_exercises(read(chapter)):
        stored = exercises.stored_answers(chapter).get(exercise.title, [])
        assert len({answer.code.strip() for answer in stored}) == len(stored), exercise.title
        assert sum(answer.is_right for answer in stored) >= 2, exercise.title
        assert sum(not answer.is_right for answer in stored) >= 3, exercise.title
