"""Tables and figures from exact algebra (Section 5 and Table 3), and the ranks of large tori."""

import math

from dfes_algebra import C_TH, InputError, complexity, invariants
from dfes_core.notation import superscript
from dfes_core.progress import stage
from dfes_core.tabular import Table

from .artefact import Artefact, Study

_RANK_PRIMES = (2, 3, 5, 7, 11, 13)


def invariant_counts(study: Study) -> Artefact:
    sides = range(2, study.scale(100, 24) + 1)
    found = {}
    with stage("square tori", len(sides)) as advance:
        for side in sides:
            primary = invariants(f"torus:{side}").prime_powers()
            if primary.unfactored:
                raise InputError(f"the order of torus:{side} was not factored in time")
            found[side] = primary.prime_powers
            advance(1)
    lines = [
        r"\begin{longtable}{r p{0.85\linewidth}}",
        r"\hline",
        r"$L$ & $p^\iota$ ($Q_{p^\iota}$) \\",
        r"\hline",
        r"\endhead",
    ]
    for side, powers in found.items():
        cells = (f"${p}{f'^{{{exponent}}}' * (exponent > 1)}$~({count})" for p, exponent, count in powers)
        lines.append(rf"{side} & \raggedright {', '.join(cells)} \tabularnewline")
    preview = [
        [side, ", ".join(f"{p}{superscript(e)} ({q})" for p, e, q in found[side])] for side in sides[:12]
    ]
    return Artefact(
        "Independent invariants of each prime-power period on the L×L torus (Table 1)",
        {"L": f"2..{sides[-1]}"},
        {
            "": Table(
                ["L", "prime", "exponent", "count"],
                [[side, *power] for side in sides for power in found[side]],
            )
        },
        "\n".join([r"% needs \usepackage{longtable}", *lines, r"\hline", r"\end{longtable}", ""]),
        preview=Table(["L", "period (number of invariants)"], preview),
    )


def generators(study: Study) -> Artefact:
    side = 4
    functions = invariants(f"torus:{side}").prime_powers().generators
    grids = [[h.values[start : start + side] for start in range(0, side * side, side)] for h in functions]
    rows = [
        [index, h.modulus, *divmod(site, side), value]
        for index, h in enumerate(functions, 1)
        for site, value in enumerate(h.values)
    ]
    lines = [r"\begin{tabular}{rl}", r"\hline", r"$p^\iota$ & generators \\", r"\hline"]
    for modulus in dict.fromkeys(h.modulus for h in functions):
        bodies = [
            r" \\ ".join(" & ".join(map(str, row)) for row in grid)
            for h, grid in zip(functions, grids)
            if h.modulus == modulus
        ]
        matrices = " ".join(
            rf"$\left(\begin{{array}}{{{'c' * side}}} {body} \end{{array}}\right)$" for body in bodies
        )
        lines += [rf"{modulus} & {matrices} \\", r"\hline"]
    preview = [
        [h.modulus, " / ".join(" ".join(map(str, row)) for row in grid)] for h, grid in zip(functions, grids)
    ]
    return Artefact(
        "A complete set of independent generators on the 4×4 torus (Table 3)",
        {"L": side},
        {"": Table(["generator", "modulus", "row", "column", "value"], rows)},
        "\n".join([*lines, r"\end{tabular}", ""]),
        preview=Table(["modulus", "rows"], preview),
    )


def atom_counts(study: Study) -> Artefact:
    sides = range(2, study.scale(100, 24) + 1)
    logs = [math.log(complexity(f"torus:{side}")) for side in sides]
    table = Table(
        ["L", "log_atoms", "c_th_L2"],
        [[side, round(log, 9), round(C_TH * side**2, 9)] for side, log in zip(sides, logs)],
    )
    return Artefact(
        "The number of atoms against the size of the torus (Figure 1)",
        {"L": f"2..{sides[-1]}"},
        {"": table},
    )


def ranks(study: Study) -> Artefact:
    """The number of invariants is the largest rank at any prime, so it takes every character."""
    last, beyond = study.scale((300, [512, 1000]), (16, [32]))
    sides, rows = [*range(2, last + 1), *beyond], []
    with stage("square tori", sum(side**2 for side in sides)) as advance:
        for side in sides:
            group = invariants(f"torus:{side}")
            rows.append([side, len(group.invariant_factors), *map(group.p_rank, _RANK_PRIMES)])
            advance(side**2)
    return Artefact(
        "The number of invariants of the L×L torus, and its ranks at small primes",
        {"L": ", ".join([f"2..{last}", *map(str, beyond)])},
        {"": Table(["L", "invariants", *(f"rank_{prime}" for prime in _RANK_PRIMES)], rows)},
    )
