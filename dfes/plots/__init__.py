"""Figures."""

from typing import Any

__all__: list[str] = []


def write_plot(result: Any, path: str) -> None:
    from .style import save
    from .sweeps import sweep_figure

    save(sweep_figure(result), path)
