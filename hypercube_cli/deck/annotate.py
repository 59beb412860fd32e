"""A deck's YAML laid out for a reader: remarks beside keys, and space between its parts."""

from collections.abc import Iterator, Mapping

import yaml

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# A top-level key that takes at least this many lines gets a blank line on each side.
LONG_PART = 4


def annotated(text: str, remarks: Mapping[tuple[str, str], str]) -> str:
    """Return the deck's YAML with the remarks as comments, and blank lines around its long parts.

    The key of a remark is a top-level key, paired with the name of a key at any depth below it.
    """
    lines = text.split("\n")
    deck = yaml.compose(text, _Loader)
    assert deck is not None
    parts = deck.value
    for top, value in parts:
        for name, line in _last_lines(value):
            if remark := remarks.get((top.value, name)):
                lines[line] += f"  # {remark}"
    starts = [top.start_mark.line for top, _ in parts]
    lengths = [
        end - start for start, end in zip(starts, [*starts[1:], len(lines) - 1], strict=True)
    ]
    for start, length, before in zip(starts, lengths, [LONG_PART, *lengths], strict=False):
        if start and max(length, before) >= LONG_PART:
            lines[start] = f"\n{lines[start]}"
    return "\n".join(lines)


def _last_lines(node: yaml.Node) -> Iterator[tuple[str, int]]:
    """Each key of a single value, with a line at whose end a comment cannot fall inside text."""
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _last_lines(item)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            if isinstance(value, yaml.ScalarNode):
                yield key.value, (node if node.flow_style else value).end_mark.line
            else:
                yield from _last_lines(value)
