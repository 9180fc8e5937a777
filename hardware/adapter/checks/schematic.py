"""Finds the schematic's nets from its wires, labels and pins. KiCad 6 has no command for it."""

from collections import defaultdict
from collections.abc import Iterator

from .circuit import ADAPTER, Circuit, Part, Pin
from .sexpr import Node, parse

PATH = ADAPTER / "adapter.kicad_sch"

Point = tuple[int, int]  # micrometres


def read(text: str) -> Circuit:
    sheet = parse(text)
    for kind in ("sheet", "bus", "global_label", "hierarchical_label"):
        if sheet.all(kind):
            raise ValueError(f"the schematic has a {kind}: the checks read only wires and labels")
    library = {symbol.words[1]: symbol for symbol in sheet.one("lib_symbols").all("symbol")}
    names = [(_position(label), label.words[1]) for label in sheet.all("label")]
    parts: dict[str, Part] = {}
    pins: dict[Pin, Point] = {}
    for symbol in sheet.all("symbol"):
        fields = {field.words[1]: field.words[2] for field in symbol.all("property")}
        reference = fields["Reference"]
        for pin, point in _pins(symbol, library[symbol.one("lib_id").words[1]]):
            if not reference.startswith("#"):
                pins[reference, pin.one("number").words[1]] = point
            elif pin.words[1] == "power_in":
                names.append((point, pin.one("name").words[1]))
        if not reference.startswith("#"):
            maker, number = fields.get("Manufacturer", ""), fields.get("MPN", "")
            parts[reference] = Part(fields["Value"], fields["Footprint"], maker, number)
    return Circuit(parts, _nets(sheet, pins, names))


def _nets(sheet: Node, pins: dict[Pin, Point], names: list[tuple[Point, str]]) -> dict[Pin, str]:
    joined: dict[Point, Point] = {}

    def root(point: Point) -> Point:
        while joined.get(point, point) != point:
            point = joined[point]
        return point

    # Only a junction or a label connects to the middle of a wire.
    taps = [_position(tap) for tap in sheet.all("junction") + sheet.all("label")]
    for wire in sheet.all("wire"):
        start, end = (_point(*xy.numbers()) for xy in wire.one("pts").all("xy"))
        for point in [end] + [tap for tap in taps if _lies_on(tap, start, end)]:
            joined[root(point)] = root(start)

    named: dict[Point, set[str]] = defaultdict(set)
    for point, name in names:
        named[root(point)].add(name)
    roots = [root(point) for point in pins.values()]
    nets = {}
    for pin, point in zip(pins, roots):
        if len(named[point]) > 1:
            raise ValueError(f"the schematic joins {' and '.join(sorted(named[point]))}")
        if named[point]:
            (nets[pin],) = named[point]
        elif roots.count(point) > 1:
            raise ValueError(f"the net on {pin[0]} pin {pin[1]} has no name: give it a label")
    return nets


def _pins(symbol: Node, drawing: Node) -> Iterator[tuple[Node, Point]]:
    """Each pin of a placed symbol, and where it is. Y runs up in a symbol and down on the sheet."""
    left, top, degrees = symbol.one("at").numbers()
    mirrors = [mirror.words[1] for mirror in symbol.all("mirror")]
    for unit in drawing.all("symbol"):
        for pin in unit.all("pin"):
            x, y, _ = pin.one("at").numbers()
            for _ in range(round(degrees / 90)):
                x, y = -y, x
            x, y = -x if "y" in mirrors else x, -y if "x" in mirrors else y
            yield pin, _point(left + x, top - y)


def _point(x_mm: float, y_mm: float) -> Point:
    return round(x_mm * 1000), round(y_mm * 1000)


def _position(item: Node) -> Point:
    return _point(*item.one("at").numbers()[:2])


def _lies_on(point: Point, start: Point, end: Point) -> bool:
    (ax, ay), (bx, by) = ((x - point[0], y - point[1]) for x, y in (start, end))
    return ax * by == ay * bx and ax * bx + ay * by <= 0
