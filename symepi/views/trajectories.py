"""A solution as CSV, and as a figure."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from symepi.views import tex

if TYPE_CHECKING:
    from symepi.numerics.simulation import Solution

FIGURES = (".png", ".pdf", ".svg")
# Okabe and Ito's colours, which colour-blind readers can tell apart; the line styles serve in print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLES = ("-", "--", "-.", ":")
_ONE_PANEL_SPREAD = 100  # states whose peaks differ by more get panels of their own


def as_csv(solution: Solution) -> str:
    rows = (
        ",".join(map(repr, (t, *row))) for t, row in zip(solution.times.tolist(), solution.values.tolist(), strict=True)
    )
    return "\n".join([",".join(["t", *(state.name for state in solution.states)]), *rows]) + "\n"


def as_figure(solution: Solution, suffix: str) -> bytes:
    from matplotlib.figure import Figure  # not pyplot, which would pick a window system and keep the figure

    peaks = solution.values.max(axis=0)
    panels: list[list[int]] = []
    for i in sorted(range(len(peaks)), key=lambda i: -peaks[i]):
        if not panels or (0 < peaks[i] < peaks[panels[-1][0]] / _ONE_PANEL_SPREAD and len(panels) < 4):
            panels.append([])
        panels[-1].append(i)
    figure = Figure(figsize=(6.5, 1.4 + 2.2 * len(panels)), layout="constrained")
    for axes, panel in zip(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels, strict=True):
        for n, i in enumerate(sorted(panel)):
            label = f"${tex.inline(solution.states[i])}$"
            axes.plot(solution.times, solution.values[:, i], _STYLES[n % 4], color=_COLOURS[n % 7], label=label)
        axes.set(xlim=(0, solution.times[-1]), ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=1 + len(panel) // 10)
    axes.set_xlabel("$t$")
    image = io.BytesIO()
    figure.savefig(image, format=suffix[1:], dpi=200)
    return image.getvalue()
