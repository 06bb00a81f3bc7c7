"""Lays flowgraphs out as GRC's editor does. It needs a display.

    canvas.py FOLDER FLOWGRAPH...

FOLDER gets a picture of each, and canvases.json: the box of each block, with its ports and its
comment, and the two ends of each wire.
"""

import json
import sys
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gnuradio.grc.gui.Platform import Platform  # noqa: E402, I001  (it must load first)
from gnuradio.grc.gui import Utils  # noqa: E402
from gnuradio.grc.gui.Application import Application  # noqa: E402
from grc_platform import library  # noqa: E402


def box(block):
    x, y = block.coordinate
    left, top, right, bottom = block.get_extents()
    if comment := block.get_extents_comment():
        right, bottom = max(right, comment[2]), max(bottom, comment[3])
    return {"box": [left, top, right, bottom], "body": [x, y, block.width, block.height]}


def main(folder, *paths):
    platform = library(Platform)
    application = Application([], platform)
    application.register(None)
    application.activate()
    canvases = {}
    for path in map(Path, paths):
        graph = platform.make_flow_graph(str(path))
        graph.update()
        Utils.make_screenshot(graph, f"{folder}/{path.stem}.png")
        canvases[path.stem] = {
            "errors": graph.get_error_messages(),
            "blocks": {block.name: box(block) for block in graph.blocks},
            "wires": [
                [end.connector_coordinate_absolute for end in (wire.source_port, wire.sink_port)]
                for wire in graph.connections
            ],
        }
    Path(folder, "canvases.json").write_text(json.dumps(canvases))


if __name__ == "__main__":
    main(*sys.argv[1:])
