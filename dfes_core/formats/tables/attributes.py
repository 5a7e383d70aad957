"""The dict of attributes that networkx prints after an edge. Nothing in it is evaluated."""

import re

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_FLAT_ITEM = re.compile(r"'(\w+)': ([-+.\w]+)")
_FLAT_DICT = re.compile(r"\{(?:'\w+': [-+.\w]+(?:, |(?=\})))*+\}")
_TOKEN = re.compile(rf"{_STRING}|[][(){{}},:]")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)")


def dict_attributes(text: str) -> dict[str, str]:
    """Return the text of each value by its key. Keys within a value, or within a string, do not count.

    >>> dict_attributes("{'weight': np.int64(2), 'old': {'weight': 7}}")
    {'weight': '2', 'old': "{'weight': 7}"}
    """
    if _FLAT_DICT.fullmatch(text):
        return dict(_FLAT_ITEM.findall(text))
    found = {}
    depth = 0
    start = 1
    key = None
    for token in _TOKEN.finditer(text):
        mark = token[0]
        if depth == 1 and mark == ":" and key is None:
            key = text[start : token.start()].strip().strip("'\"")
            start = token.end()
        elif depth == 1 and mark in (",", "}"):
            if key is not None:
                found[key] = _NUMPY_SCALAR.sub(r"\1", text[start : token.start()].strip())
            key = None
            start = token.end()
        depth += (mark in ("(", "[", "{")) - (mark in (")", "]", "}"))
    return found
