"""The rule by which two spellings are one name. `name_key` in SQL is the same rule."""

import re
import unicodedata

_NO_MISSION = ("", "-", "--", "?", "n/a", "#n/a", "n.a.", "na", "null", "none", "unknown")


def name_key(name: str) -> str:
    """`name` without what does not tell names apart: case, and the form of its characters.

    It is put in Unicode's form NFKC, each letter is folded to one small letter, and ß becomes ss.
    Spaces are kept. The result depends on no locale, and a test holds it equal to the database's.
    """
    return "".join(map(_fold, unicodedata.normalize("NFKC", name))).replace("ß", "ss")


def mission_name(given: str) -> str | None:
    """The one spelling in which a mission is stored: small letters and single spaces.

    A word that only says "none" gives None. `mission_name` in SQL is the same rule. Pass any name
    through this before comparing it with a stored mission.
    """
    name = re.sub("[–—]", "-", re.sub(r"[ \t\n\r]+", " ", name_key(given))).strip(" ")
    return None if name in _NO_MISSION else name


def _fold(letter: str) -> str:
    """Unicode's simple case folding, which never turns one letter into two."""
    return next(form for form in (letter.casefold(), letter.lower(), letter) if len(form) == 1)
