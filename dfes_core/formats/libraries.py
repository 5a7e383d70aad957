"""Other libraries' parsers, with their failures as ours."""

import re
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from importlib import import_module
from typing import Any

from ..errors import InputError, shown
from .text import Source

NO_ENTITIES = "XML entity declarations are refused, because they can expand without bound"
_PART = 1 << 22  # characters
_importing = threading.Lock()  # two `catch_warnings` that overlap restore each other's filters


def imported(module: str) -> Any:
    """A library that adds warning filters as it is imported, which reading a file must not leave behind."""
    with _importing, nullcontext() if module in sys.modules else warnings.catch_warnings():
        return import_module(module)


def parsed(source: Source, kind: str, parse: Callable[[], Any]) -> Any:
    try:
        return parse()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # they report malformed files with whatever exception occurs
        place = re.search(r"line (\d+)|at \((\d+), \d+\)", str(error))
        line = int(place[1] or place[2]) if place else None
        raise source.error(line, f"invalid {kind}: {str(error)[:200] or type(error).__name__}") from None


def _root(text: str) -> Any:
    """In parts, between which Python can hear Ctrl-C."""
    from xml.etree import ElementTree

    return ElementTree.fromstringlist(text[start : start + _PART] for start in range(0, len(text), _PART))  # type: ignore[arg-type]


def xml_graph(source: Source, kind: str) -> tuple[Any, Any]:
    """The root of an XML file, with no namespaces in its tags, and its one `graph` element."""
    if "<!ENTITY" in source.text:
        raise source.error(None, NO_ENTITIES)
    root = parsed(source, kind, lambda: _root(source.text.strip()))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != kind.lower():
        raise source.error(None, f"this is XML whose root is <{root.tag[:40]}>, not {kind}")
    if len(graphs := root.findall("graph")) != 1:
        raise source.error(None, f"expected one {kind} graph, found {len(graphs)}")
    return root, graphs[0]


def required(source: Source, element: Any, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise source.error(None, f"an element <{element.tag}> lacks its {attribute}")
    return str(value)


def declared_nodes(source: Source, graph: Any) -> dict[str, Any]:
    """The `node` elements by their ids, which must differ."""
    nodes: dict[str, Any] = {}
    for node in graph.iter("node"):
        if nodes.setdefault(name := required(source, node, "id"), node) is not node:
            raise source.error(None, f"two nodes have the id {shown(name)}")
    return nodes
