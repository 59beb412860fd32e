"""Reading figures off a page as a person would: by its legends, axes and scale bars."""

import json
import re
from functools import cache
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import numpy as np
from support import hypercube


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        if tag != "meta":  # the only tag that is never closed
            self.tree.start(tag, dict(attributes))

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, text):
        self.tree.data(text)


@cache
def _page(deck, options):
    result = hypercube("run - -f html", *options, input=deck)
    assert result.exit_code == 0, result.stderr
    return parsed(result.stdout)


def parsed(page):
    parser = _Parser()
    parser.feed(page.strip())
    return parser.tree.close()


def sections(deck, *options):
    """One for each run, and one for any comparison. A deck is drawn only once."""
    return _page(json.dumps(deck), options).findall(".//section")


def having(element, name):
    return element.findall(f".//*[@class='{name}']")


def tiles(section):
    return [(tile.find("b").text, tile.find("b").tail) for tile in having(section, "tile")]


def table(section, heading):
    (found,) = (d for d in section.iter("details") if heading in d.find("summary").text.lower())
    return [[cell.text for cell in row] for row in found.iter("tr")]


def _figure(section, kind, title):
    (found,) = (f for f in having(section, kind) if title in f.find("figcaption/b").text.lower())
    return found


def _points(path):
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def lightness(colour):
    """Luma, by ITU-R BT.709."""
    return np.dot(list(bytes.fromhex(colour.removeprefix("#"))), [0.2126, 0.7152, 0.0722])


class Map:
    def __init__(self, section, title):
        self.figure = _figure(section, "map", title)
        atoms = having(self.figure, "atom")
        self.fills = [atom.get("fill") for atom in atoms]
        self.tips = [atom.find("title").text for atom in atoms]
        self.outlines = [_points(atom) for atom in atoms]
        self.legend = {key.get("style").split()[-1]: key.tail for key in self.figure.iter("i")}
        self.stations = {
            dot.find("title").text: np.array([dot.get("cx"), dot.get("cy")], float)
            for dot in having(self.figure, "station")
        }

    def classes(self):
        """What the legend says of each atom's colour."""
        return [self.legend.get(fill) for fill in self.fills]

    def scale_bar(self):
        """Its length on the page, and the distance and unit that it stands for."""
        *_, bar, words = self.figure.find("svg")
        distance, unit = words.text.split()
        return float(re.search(r"h([\d.]+)", bar.get("d"))[1]), float(distance), unit


class Chart:
    def __init__(self, section, title):
        self.figure = _figure(section, "chart", title)
        self.texts = [text.text for text in self.figure.iter("text")]

    def _groups(self, name):
        return [g for g in self.figure.iter("g") if f"-{name}_" in g.get("id", "")]

    def _ticks(self, axis):
        ticks = self._groups(f"{axis}tick")
        return {tick.find(".//text").text: float(tick.find(".//use").get(axis)) for tick in ticks}

    def _read(self, axis, positions):
        ticks = self._ticks(axis)
        values = [float(label.replace("−", "-")) for label in ticks]
        return np.polyval(np.polyfit(list(ticks.values()), values, 1), positions)

    def _drawn(self, style):
        paths = (path for path in self.figure.iter("path") if path.get("clip-path"))
        return [_points(path).T for path in paths if re.search(style, path.get("style"))]

    def bars(self):
        """The length of each level bar, by the name beside it."""
        return {
            name: self._read("x", x.max())
            for x, y in self._drawn("fill: #")
            for name, height in self._ticks("y").items()
            if y.min() < height < y.max()
        }

    def upright_bars(self):
        return [self._read("y", y.min()) for _, y in self._drawn("fill: #")]

    def dashed_line(self):
        """Where it meets the axis that it stands on."""
        ((x, y),) = self._drawn("dasharray")
        return self._read("x", x[0]) if x[0] == x[-1] else self._read("y", y[0])

    def curve(self):
        x, y = max(self._drawn("fill: none"), key=np.size)
        return self._read("x", x), self._read("y", y)
