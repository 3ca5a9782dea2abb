#!/usr/bin/env python3
"""Sweep a parameter of a model, and plot the clearance between two of its parts. A clash counts as negative."""
import argparse
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

import vdes

WIDTH, HEIGHT = 640, 400
LEFT, RIGHT, TOP, BOTTOM = 72, WIDTH - 24, 44, HEIGHT - 56


def clearance(model: vdes.Model, names: list[str]) -> float:
    """Judge the two parts alone, by a check, which knows their true surfaces and not only their facets."""
    parts = {part.name: part for part in model.assembly().parts()}
    for name in names:
        if name not in parts:
            raise ValueError(f"there is no part `{name}`, only {', '.join(parts)}")
    a, b = (parts[name] for name in names)
    sizes = sum(math.hypot(*corner) for part in (a, b) for corner in part.mesh.bounds)
    beyond_any_gap = 2 * sizes + math.dist(a.pose[:3], b.pose[:3])
    pair = vdes.Assembly([a, b]).check(clearance=beyond_any_gap)[0]
    return {"clash": -pair.depth, "contact": 0, "near": pair.gap}[pair.kind]


class Axis:
    """Maps values to pixels, over a range that is widened to round numbers."""

    def __init__(self, values: list[float], start: int, end: int) -> None:
        rough = (max(values) - min(values) or 1) / 8
        power = 10 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        first = math.floor(min(values) / step + 1e-9)
        last = max(math.ceil(max(values) / step - 1e-9), first + 1)
        self.ticks: list[float] = [i * step for i in range(first, last + 1)]
        self.start, self.end = start, end

    def __call__(self, value: float) -> float:
        fraction = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + fraction * (self.end - self.start), 1)


def label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'


def plot(samples: list[tuple[float, float]], parameter: str, title: str) -> Iterator[str]:
    """Yield the lines of an SVG picture."""
    x = Axis([value for value, _ in samples], LEFT, RIGHT)
    y = Axis([0, *(gap for _, gap in samples)], BOTTOM, TOP)
    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" ' \
          'font-size="13">'
    yield f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>'
    yield f'<path d="M{LEFT} {y(0)}H{RIGHT}V{BOTTOM}H{LEFT}z" fill="#fde8e6"/>'
    for tick in x.ticks:
        yield f'<path d="M{x(tick)} {TOP}V{BOTTOM}" stroke="#ddd"/>' + label(x(tick), BOTTOM + 20, f"{tick:g}")
    for tick in y.ticks:
        yield f'<path d="M{LEFT} {y(tick)}H{RIGHT}" stroke="{"#ddd" if tick else "#555"}"/>'
        yield label(LEFT - 8, y(tick) + 4, f"{tick:g}", "end")
    points = " ".join(f"{x(value)},{y(gap)}" for value, gap in samples)
    yield f'<polyline points="{points}" fill="none" stroke="#1f5fa8" stroke-width="2"/>'
    for value, gap in samples:
        yield f'<circle cx="{x(value)}" cy="{y(gap)}" r="3.5" fill="{"#c0392b" if gap < 0 else "#1f5fa8"}"/>'
    yield label(WIDTH / 2, TOP - 18, title) + label((LEFT + RIGHT) / 2, HEIGHT - 14, parameter) + "</svg>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("parameter")
    parser.add_argument("first", type=float)
    parser.add_argument("last", type=float)
    parser.add_argument("--between", nargs=2, metavar="PART", required=True)
    parser.add_argument("--steps", type=int, default=20, help="intervals from first to last (default: 20)")
    parser.add_argument("-o", "--output", type=Path, default=Path("clearance.svg"), help="default: clearance.svg")
    given = parser.parse_args()
    if given.steps < 1 or given.between[0] == given.between[1]:
        parser.error("it takes at least one step, and two different parts")

    model = vdes.Model(given.model)
    samples = []
    print(f"{given.parameter}\tclearance")
    for step in range(given.steps + 1):
        value = given.first + (given.last - given.first) * step / given.steps
        with model.trial({given.parameter: value}):
            samples.append((value, clearance(model, given.between)))
        print("{:g}\t{:.6g}".format(*samples[-1]))
    title = "Clearance between {} and {}".format(*given.between)
    given.output.write_text("\n".join(plot(samples, given.parameter, title)) + "\n", encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except (vdes.Error, ValueError, OSError) as error:
        print(f"sweep.py: {error}", file=sys.stderr)
        sys.exit(2)
