"""Draws the limiter: `python -m tools.limiter.schematic docs/img/limiter.png`."""

import sys

from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

Point = tuple[float, float]
_RAIL = 8.0


class Sheet:
    def __init__(self) -> None:
        self.figure = Figure(figsize=(12, 5.4))
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(-2, 22), ylim=(-1.2, 9.6))
        self._axes.axis("off")

    def wire(self, *points: Point) -> None:
        self._axes.plot(*zip(*points, strict=True), color="black", linewidth=1.3, zorder=1)

    def joints(self, *points: Point) -> None:
        self._axes.plot(*zip(*points, strict=True), "ko", markersize=5)

    def text(self, x: float, y: float, words: str, align: str = "left") -> None:
        self._axes.text(x, y, words, ha=align, va="center", fontsize=10)

    def triangle(self, *points: Point) -> None:
        self._axes.add_patch(Polygon(points, fc="white", ec="black", linewidth=1.3, zorder=2))

    def _box(self, x: float, y: float, width: float, height: float, edge: str = "black") -> None:
        corner = (x - width / 2, y - height / 2)
        self._axes.add_patch(Rectangle(corner, width, height, fc="white", ec=edge, zorder=2))

    def resistor(self, x: float, y: float, label: str) -> None:
        self._box(x, y, 0.36, 1)
        self.text(x + 0.3, y, label)

    def flat_resistor(self, x: float, y: float, label: str) -> None:
        self._box(x, y, 1, 0.36)
        self.text(x, y + 0.5, label, "center")

    def capacitor(self, x: float, y: float, label: str) -> None:
        self._box(x, y, 0.7, 0.16, edge="none")
        for plate in (y - 0.11, y + 0.11):
            self.wire((x - 0.35, plate), (x + 0.35, plate))
        self.text(x + 0.45, y, label)

    def diode(self, x: float, y: float, label: str) -> None:
        """Its cathode is at the top."""
        self.triangle((x - 0.3, y - 0.25), (x + 0.3, y - 0.25), (x, y + 0.25))
        self.wire((x - 0.3, y + 0.27), (x + 0.3, y + 0.27))
        self.text(x + 0.4, y, label)


def _timer(sheet: Sheet) -> None:
    sheet.text(-1.8, _RAIL + 0.4, "BCM 17")
    sheet.wire((-1.8, _RAIL), (13, _RAIL), (13, 5))
    sheet.flat_resistor(1, _RAIL, "R2 220 Ω")
    sheet.wire((-0.4, _RAIL), (-0.4, 0))
    sheet.resistor(-0.4, 4, "R1\n4.7 kΩ")
    sheet.wire((2, _RAIL), (2, 0))
    sheet.capacitor(2, 4, "C1\n10 nF")
    sheet.wire((4, _RAIL), (4, 5.5), (12, 5.5))
    sheet.diode(4, 6.8, "D1\n1N4148")
    sheet.wire((6.3, _RAIL), (6.3, 0))
    sheet.resistor(6.3, 6.8, "R3\n1.2 MΩ")
    sheet.resistor(6.3, 4, "R4\n4.7 kΩ")
    sheet.capacitor(6.3, 1.5, "C2\n1 µF film")
    sheet.joints((4, _RAIL), (6.3, 5.5))
    sheet.joints(*((x, y) for x in (-0.4, 2, 6.3, 9.3) for y in (0, _RAIL)))


def _comparator(sheet: Sheet) -> None:
    sheet.wire((9.3, _RAIL), (9.3, 5.7))
    sheet.wire((9.3, 5.3), (9.3, 0))
    sheet.resistor(9.3, 6.8, "R5\n100 kΩ")
    sheet.resistor(9.3, 1.3, "R7\n150 kΩ")
    sheet.wire((9.3, 5.7), (9.5, 5.62), (9.55, 5.5), (9.5, 5.38), (9.3, 5.3))
    sheet.wire((9.3, 4.5), (12, 4.5))
    sheet.wire((13, 5), (13, 2.7), (13.15, 2.62), (13.2, 2.5), (13.15, 2.38), (13, 2.3), (13, 0))
    sheet.triangle((12, 6), (12, 4), (14, 5))
    sheet.text(12.1, 5.45, "−")
    sheet.text(12.1, 4.55, "+")
    sheet.text(13.2, 6.3, "U1\nMCP6541")
    sheet.wire((9.3, 2.5), (14.4, 2.5), (14.4, 5))
    sheet.flat_resistor(11.2, 2.5, "R6 100 kΩ")
    sheet.joints((9.3, 4.5), (9.3, 2.5), (14.4, 5), (13, 0))


def _switch(sheet: Sheet) -> None:
    sheet.wire((14, 5), (17.3, 5))
    sheet.flat_resistor(15.4, 5, "R8 330 Ω")
    sheet.wire((16.4, 5), (16.4, 0))
    sheet.resistor(16.4, 2.5, "R9\n10 kΩ")
    sheet.wire((17.3, 4.6), (17.3, 5.4))
    sheet.wire((17.5, 4.45), (17.5, 5.55))
    sheet.wire((17.5, 5.35), (18.2, 5.35), (18.2, 9))
    sheet.wire((17.5, 4.65), (18.2, 4.65), (18.2, 0), (-1.8, 0))
    sheet.wire((17.5, 5), (18.2, 5), (18.2, 4.65))
    sheet.triangle((17.55, 5), (17.85, 5.12), (17.85, 4.88))
    sheet.text(18.5, 5, "Q1\nAO3400A")
    sheet.resistor(18.2, 7.2, "valve")
    sheet.wire((18.2, 6.1), (20, 6.1), (20, 8.3), (18.2, 8.3))
    sheet.diode(20, 7.2, "D2\n1N4007")
    sheet.text(18.2, 9.25, "+12 V", "center")
    sheet.text(-1.8, -0.5, "Ground of the Pi and of the 12 V supply")
    sheet.joints((16.4, 5), (16.4, 0), (18.2, 6.1), (18.2, 8.3))


def main(path: str) -> None:
    sheet = Sheet()
    for draw in (_timer, _comparator, _switch):
        draw(sheet)
    sheet.figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1])
