"""The rule by which two spellings are one name. `name_key` in SQL is the same rule."""

import unicodedata


def name_key(name: str) -> str:
    """`name` without what does not tell names apart: case, and the form of its characters.

    It is put in Unicode's form NFKC, each letter is folded to one small letter, and ß becomes ss.
    Spaces are kept. The result depends on no locale, and a test holds it equal to the database's.
    """
    return "".join(map(_fold, unicodedata.normalize("NFKC", name))).replace("ß", "ss")


def _fold(letter: str) -> str:
    """Unicode's simple case folding, which never turns one letter into two."""
    return next(form for form in (letter.casefold(), letter.lower(), letter) if len(form) == 1)
