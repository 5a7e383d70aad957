"""Every check can fail: each is fed a wrong ingredient, and must catch it."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import dfes_algebra as algebra
from dfes_algebra import HarmonicFunction, Preflows, load_graph
from proofs_check import (
    lemma1,
    lemma2,
    lemma3,
    riemann_roch,
    theorem1,
    theorem2,
    theorem3,
    theorem4,
    theorem5,
    theorem6,
)
from proofs_check.framework import Ingredients, run

RIGHT = Ingredients()


def leaky_step(graph, heights):
    *rest, last = RIGHT.step(graph, heights)
    return [*rest, last + 1]


def module_of_constants(graph, modulus):
    """Right for primes, but misses everything else."""
    if modulus in (2, 3, 5, 7):
        return algebra.harmonic_module(graph, modulus)
    return SimpleNamespace(
        generators=[HarmonicFunction(modulus, (1,) * len(graph))], size=modulus, periods=(modulus,)
    )


def incomplete_invariants(graph):
    group = algebra.invariants(graph)
    return SimpleNamespace(
        graph=graph, invariant_factors=group.invariant_factors[1:], label=lambda z: group.label(z)[1:]
    )


def unscaled_parts(function):
    return [
        HarmonicFunction(p.modulus, tuple(v % p.modulus for v in function.values))
        for p in function.prime_power_parts()
    ]


def negated_coefficients(function, others):
    found = function.dependence(others)
    return found and found._replace(coefficients=tuple(c + 1 for c in found.coefficients))


class NeverDecomposes(Preflows):
    def decompose(self, preflow):
        return None


class DoubledCycles(Preflows):
    @property
    def cycle_basis(self):
        return tuple(tuple(2 * x for x in flow) for flow in algebra.preflows(self.graph).cycle_basis)


class AllIrrotational(Preflows):
    def is_irrotational(self, preflow):
        return True


@pytest.mark.parametrize(
    ("module", "wrong", "claim"),
    [
        (theorem1, {"step": leaky_step}, "is conserved"),
        (theorem1, {"step": lambda graph, heights: heights}, "one toppling changes"),
        (theorem1, {"is_harmonic": lambda *_: True}, "recognised"),
        (theorem2, {"isoinvariant": lambda graph, heights, script: heights}, "adds ∇²U"),
        (
            theorem2,
            {
                "invariants": incomplete_invariants,
                "same_atom": lambda g, a, b: algebra.same_atom(g.graph, a, b),
            },
            "have a script",
        ),
        (theorem3, {"prime_power_parts": unscaled_parts}, "give that of h"),
        (theorem3, {"harmonic_module": module_of_constants}, "as many elements"),
        (theorem4, {"dependence": lambda *_: None}, "depends on the saturated"),
        (theorem4, {"dependence": lambda *_: ()}, "is new"),
        (theorem4, {"dependence": negated_coefficients}, "coefficients"),
        (theorem5, {"preflows": NeverDecomposes}, "decompose"),
        (theorem6, {"complexity": lambda graph, method: len(graph)}, "complexity counts"),
        (theorem6, {"preflows": DoubledCycles}, "F#/F"),
        (lemma1, {"prime_power_parts": unscaled_parts}, "parts"),
        (lemma2, {"harmonic_module": module_of_constants}, "equally many"),
        (lemma3, {"preflows": AllIrrotational}, "recognised"),
        (lemma3, {"preflows": DoubledCycles}, "every functional"),
        (riemann_roch, {"rank": lambda graph, z: max(-1, sum(z) - graph.genus)}, "is virtual"),
        (riemann_roch, {"rank": lambda graph, z: min(0, RIGHT.rank(graph, z))}, "r(D) − r(K − D)"),
    ],
)
def test_a_wrong_ingredient_is_caught(module, wrong, claim):
    outcome = run(module.check, graph=load_graph("torus:2x3"), tools=replace(RIGHT, **wrong))
    assert not outcome.holds and claim in outcome.counterexample and outcome.passed < outcome.tried


def test_riemann_roch_holds_and_skips_what_is_too_large():
    outcome = run(riemann_roch.check)
    assert outcome.holds and outcome.nontrivial >= 5
    outcome = run(riemann_roch.check, graph=load_graph("complete:70"), examples=5)
    assert outcome.holds and not outcome.nontrivial


def test_theorem_5_as_printed_is_false():
    space, circulation = algebra.preflows("cycle:3"), (1, -1, 1)
    assert space.xi(circulation) == (0, 0, 0) and not space.is_irrotational(circulation)
    assert "has an irrotational P" in run(theorem5.check_as_printed).counterexample
