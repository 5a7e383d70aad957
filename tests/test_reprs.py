"""How results show themselves, in a terminal and in a notebook, and that they travel between processes."""

import pickle

import pytest

import dfes


@pytest.mark.parametrize(
    ("make", "method", "part"),
    [
        (lambda: dfes.smith_form("complete:4"), "__repr__", "diag(1, 4 ×2, 0)"),
        (lambda: dfes.smith_form("complete:4"), "_repr_latex_", "(1, 4^{(2)}, 0)"),
        (lambda: dfes.invariants("cycle:6").prime_powers(), "_repr_latex_", "_{3}"),
        (lambda: dfes.invariants("cycle:3").generators[0], "_repr_latex_", "3"),
        (lambda: dfes.harmonic_module("cycle:4", 2), "_repr_latex_", "_{2}"),
        (lambda: dfes.avalanche("cycle:4", [0, 0, 2, 0]), "__repr__", "1"),
        (lambda: dfes.Sandpile("cycle:4"), "__repr__", "cycle:4"),
        (lambda: dfes.Sandpile("cycle:4").orbit([2, 0, 2, 0]), "_repr_latex_", r"\ell = 2"),
        (lambda: dfes.Sandpile("cycle:4").orbit([9, 0, 0, 0], 1), "__repr__", "unresolved"),
        (lambda: dfes.filling("cycle:4", 2), "_repr_html_", "<th>energy</th>"),
        (lambda: dfes.filling("cycle:4", 2)[0], "_repr_latex_", "$"),
        (lambda: dfes.survey("cycle:4"), "__repr__", "SurveySummary.of"),
        (lambda: next(dfes.survey("petersen", gonality=True, budget=0)), "__repr__", "gonality_bounds=("),
    ],
)
def test_what_is_shown(make, method, part):
    assert part in getattr(make(), method)()


def test_results_can_be_sent_to_another_process():
    for result in (dfes.filling("cycle:4", 2)[0], dfes.halting("cycle:4", 0.5, samples=3)):
        assert pickle.loads(pickle.dumps(result)) == result
    assert pickle.loads(pickle.dumps(dfes.Sandpile("cycle:4"))).orbit([2, 0, 2, 0]).period == 2


def test_a_module_as_a_sympy_matrix():
    module = dfes.harmonic_module("cycle:4", 4)
    assert module.to_sympy().tolist() == [list(function.values) for function in module.generators]
