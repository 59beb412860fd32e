"""No-break spaces in YAML that was pasted from a web page or a mail."""

import re

NO_BREAK = "\xa0"
_INDENT = re.compile("^[ \xa0]+", re.MULTILINE)
_GAP = re.compile("[ \t\xa0]+")
_QUOTED_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|#[^\n]*|&[\w-]+""", re.DOTALL)
_BLOCK_TEXT = re.compile(r"[|>][-+\d]*[^\n]*\n+( +)[^\n]*(?:\n\1[^\n]*|\n(?=\n))*")
_DASH = re.compile(r"-(?=\s)")
# Unquoted text, up to a comment or a colon that an ordinary space follows.
_PLAIN = re.compile(r"(?:(?!:(?:[ \t\n]|$)|[ \t]#)[^\n])+")
_PLAIN_IN_BRACKETS = re.compile(r"(?:(?!:(?:[ \t\n]|$)|[ \t]#)[^\n,\[\]{}])+")


def with_plain_spaces(text: str) -> str:
    """Return YAML with plain spaces for the no-break spaces that indent or separate.

    No-break spaces inside a value or an id are kept.
    """
    if NO_BREAK not in text:
        return text
    text = _INDENT.sub(lambda match: " " * len(match[0]), text)
    pieces, brackets = [], list[str]()
    at, has_key, after_dash = 0, False, False
    while at < len(text):
        piece = text[at]
        if gap := _GAP.match(text, at):
            piece = gap[0].replace(NO_BREAK, " ")
        elif whole := _QUOTED_OR_COMMENT.match(text, at) or _BLOCK_TEXT.match(text, at):
            piece = whole[0]
        elif piece in "[{":
            brackets.append(piece)
            has_key = after_dash = False
        elif piece in "]}":
            del brackets[-1:]
        elif piece in ",\n":
            has_key = after_dash = False
        elif piece == ":":
            has_key = True
        elif not has_key and _DASH.match(text, at):
            after_dash = True
        elif plain := (_PLAIN_IN_BRACKETS if brackets else _PLAIN).match(text, at):
            piece = plain[0]
            key, colon, _ = piece.partition(f":{NO_BREAK}")
            is_whole_key = text.startswith(":", plain.end())
            # An item of a list is an id, unless it begins as the deck's keys are written.
            is_item = brackets[-1:] == ["["] or (after_dash and not re.fullmatch("[a-z_]+", key))
            if colon and not (has_key or is_whole_key or is_item):
                piece = key
        pieces.append(piece)
        at += len(piece)
    return "".join(pieces)
