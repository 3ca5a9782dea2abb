#!/usr/bin/env python3
"""Draws the JSON of `vdes-bench collide --json`, from standard input, as an SVG chart of speed-ups."""
import json
import math
import sys
from html import escape

WIDTH, LEFT, RIGHT, TOP, ROW = 720, 140, 130, 52, 26
DECADES = 3
INK, FAINT, BAR = "#24292f", "#d0d7de", "#2f6fb3"


def x_of(ratio: float) -> float:
    return LEFT + (WIDTH - LEFT - RIGHT) * min(max(math.log10(ratio), 0), DECADES) / DECADES


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def chart(speed_ups: list[tuple[str, float, str]]) -> str:
    bottom = TOP + ROW * len(speed_ups)
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 32}" width="{WIDTH}"'
        f' font-family="sans-serif" font-size="13" fill="{INK}">',
        '<rect width="100%" height="100%" fill="white"/>',
        text(LEFT, 26, "Time of the fastest of FCL, Bullet and ODE over that of libvdes (log scale)"),
    ]
    for decade in range(DECADES + 1):
        x = x_of(10**decade)
        shapes.append(f'<path d="M{x:.0f} {TOP - 6}V{bottom}" stroke="{FAINT}"/>')
        shapes.append(text(x, bottom + 18, f"{10**decade}×", "middle"))
    for index, (name, ratio, peer) in enumerate(speed_ups):
        y = TOP + ROW * index
        shapes.append(text(LEFT - 10, y + 14, name, "end"))
        shapes.append(f'<rect x="{LEFT}" y="{y}" width="{x_of(ratio) - LEFT:.0f}" height="18" fill="{BAR}"/>')
        shapes.append(text(x_of(ratio) + 6, y + 14, f"{ratio:.{1 if ratio < 10 else 0}f}× {peer}"))
    return "\n".join([*shapes, "</svg>"])


if __name__ == "__main__":
    rows = json.load(sys.stdin)["rows"]
    print(chart([(row["name"], row["peer_us"] / row["vdes_us"], row["peer"]) for row in rows if row["peer"]]))
