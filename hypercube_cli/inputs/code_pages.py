"""Telling Windows-1252 from other code pages, whose text it turns into words of no language."""

import re

# The letters beyond ASCII that one word may combine.
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßéèàâë",  # German, Luxembourgish and Swiss names
    "áéíóúüñçàèòï",  # Spanish and Catalan
    "áàâãçéêíóôõúü",  # Portuguese
    "àèéìòóù",  # Italian and Scottish Gaelic
    "åäöæøéüáóšž",  # Nordic
    "áéíóúýþðæöø",  # Icelandic and Faroese
    "äöõüšž",  # Estonian
    "áéíóúýšžôä",  # Czech and Slovak names, as far as Windows-1252 has their letters
)
# What Czech ě, ř and ů, and Turkish ı, ş and ğ, turn into; and the letters found beside them.
_MIXES = (("ìøù", "íýžš"), ("ýþð", "çü"))
_LETTERS = "À-ÖØ-öø-ÿŠšŽžŒœŸ"
_LETTER = f"[A-Za-z{_LETTERS}]"
_SIGNS = "ƒ†‡ˆ‰˜¡¢£¤¥¦§¨¬¯±²³µ¶¸¹¼½¾¿÷"
_WORD = re.compile(f"{_LETTER}+")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f])*")
_NOT_IN_WESTERN_TEXT = (
    "\ufffd",  # a byte that Windows-1252 does not define
    "[ÂÃ][¡-¿]|â€",  # UTF-8 among other bytes
    f"[{_LETTERS}{_SIGNS}©ª®°·º×´\xad]{{4}}",  # a word in another script
    # The rest are signs where no Western word has them: those that never touch a letter,
    '[ƒˆ˜¤¦¨¬¯¶¸][^ \t\n0-9,;|"]|[^ \t\n0-9,;|"][ƒˆ˜¤¦¨¬¯¶¸]',
    # those beside an accented letter or another sign, as in characters of two bytes,
    f"[{_LETTERS}][¡¢£¥§±¼½¾¿÷‰‚„]|[¢£¥§±²³¹¼½¾÷‰†‡][{_LETTERS}]|[ªº][{_LETTERS}][«»]",
    "[¡¢£¥§±¼½¾¿÷‰†‡][¢¥§±²³¹÷‰‚„«ŠŒ]|[²³¹][¡¢£¥§±¼½¾¿÷]|[¼½¾][¼½¾¿»ºª]|[«»][ªº]",
    # those inside a word, as the Polish letters of Windows-1250 become,
    f"{_LETTER}[¡¢£¥³¹¼½¾¿‹Ÿ„][a-z]|[£¥¼¾][a-z]{{3}}|¥[A-Z_\\[]|[^0-9A-Za-z.]ª[A-Za-z]",
    # and the rare punctuation and capitals with which Shift-JIS begins its characters.
    f"[‚‘’“”•–—™›][ŒŸ][^A-Za-z]|[a-zà-ÿ][ŒŠŽŸ][^a-z]|^.?[‚‘“][{_LETTERS}][,;\t\n]",
    f"‚[^A-Za-z0-9 ].?‚|[‰†‡][¡-¿]|‰{_LETTER}|[A-Z][•™›][a-z]|[a-z][•™›][a-z][,;\t\n]",
    f"[ŒŠŽ][A-Z][–—•][a-z]|^[^ ]?[‘“][{_LETTERS}][–—•‹][^ ]|^[,;\t\n]?[–—•][a-z][^ a-z,;\t\n]",
)
_GARBLED = re.compile("|".join(_NOT_IN_WESTERN_TEXT))


def first_garbled(text: str) -> re.Match[str] | None:
    """Return the first word that shows that the text was not Windows-1252, or None if none does."""
    plausible: set[str] = set()
    for match in _BEYOND_ASCII.finditer(text):
        in_context = text[max(0, match.start() - 1) : match.end() + 1]
        if in_context not in plausible:
            if _GARBLED.search(in_context) or not all(map(_is_word, _WORD.findall(in_context))):
                return match
            plausible.add(in_context)
    return None


def _is_word(word: str) -> bool:
    accented = {letter for letter in word.lower() if not letter.isascii()}
    if len(accented) < 2:
        return True
    fits = any(accented <= set(alphabet) for alphabet in _ALPHABETS)
    if not any(letter.isascii() for letter in word):
        return fits and (word.islower() or word.isupper() or word.istitle())
    # Names do mix alphabets, so only the mixes that other Latin code pages give count.
    return fits or not any(accented & set(one) and accented & set(two) for one, two in _MIXES)
