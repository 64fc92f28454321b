"""Makes reports, and takes their pages and figures apart."""

import base64
import itertools
import warnings
from html.parser import HTMLParser
from xml.etree import ElementTree

from matplotlib.backends.backend_agg import FigureCanvasAgg

from shoal.__main__ import main
from shoal._open import open_coded

ODD_TITLE = "=1+1 <script>alert('x')</script> & \"$x^2$\""
ODD_CASES = ["=$a$ <i>", "_b & \"c\" {0} 'd' $\\e$"]
EMPTY_ELEMENTS = {"meta", "img"}


def report(path, *words):
    """Report in this process, which is quicker, and allow no warning. Returns the page's path."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DeprecationWarning)
        assert main(["report", str(path), *map(str, words)]) == 0
    return path.with_suffix(".html")


class Page(HTMLParser):
    """A page as a tree. Parsing fails if an element is not closed in order."""

    def __init__(self, path):
        super().__init__()
        self.path = path
        self.builder = ElementTree.TreeBuilder()
        self.feed(path.read_text())
        self.root = self.builder.close()
        self.text = "".join(self.root.find("body").itertext())

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, dict(attributes))
        if tag in EMPTY_ELEMENTS:
            self.builder.end(tag)

    def handle_endtag(self, tag):
        assert self.builder.end(tag).tag == tag

    def handle_data(self, data):
        self.builder.data(data)

    def texts(self, query):
        return ["".join(element.itertext()) for element in self.root.findall(f".//{query}")]

    def figures(self):
        return {figure.get("id") for figure in self.root.iter("figure")}

    def words_in(self, figure):
        """The pieces of text in a figure's first image."""
        source = self.root.find(f".//figure[@id='{figure}']//img").get("src")
        image = ElementTree.fromstring(base64.b64decode(source.split(",")[1]))
        return [text.text.strip() for text in image.findall(".//{*}text")]

    def commands(self):
        return self.texts("pre[@class='replay']")


def parts_of(path, make):
    """A part of the report as a page, without the time that figures take."""
    page = path.with_suffix(".part.html")
    page.write_text(f"<html><body>{''.join(make(open_coded(path, [])))}</body></html>")
    return Page(page)


def labels_of(figure):
    """Every piece of text that is drawn outside the data."""
    yield from figure.texts
    for ax in figure.axes:
        if ax.get_legend():
            yield ax.get_legend()
        for axis in ax.xaxis, ax.yaxis:
            low, high = sorted(axis.get_view_interval())
            yield from (label for label in [axis.label, axis.offsetText] if label.get_text())
            for tick in axis.get_major_ticks(len(axis.get_majorticklocs())):
                yield from (label for label in (tick.label1, tick.label2) if label.get_visible()
                            and label.get_text() and low <= tick.get_loc() <= high)


def flaws(figure):
    """Labels that overlap each other, or leave the figure."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    boxes = [(label, label.get_window_extent(canvas.get_renderer()).padded(-0.5))
             for label in labels_of(figure)]
    outside = [label for label, box in boxes
               if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max))]
    return outside + [(first, second) for (first, one), (second, other)
                      in itertools.combinations(boxes, 2) if one.overlaps(other)]
