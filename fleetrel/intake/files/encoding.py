"""Telling a text file's encoding.

A mark or valid UTF-8 is proof. A code page leaves none, and statistical detectors name a wrong one
for the few accented words of a table. So a code page stays a candidate only while every word is
well formed in it, and the caller refuses the file if candidates differ on text that it needs.
"""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fleetrel.intake.files.advice import check_option, give_option
from fleetrel.intake.files.faults import quoted, refusal

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK_BYTES = 1 << 20
_SAMPLE_WORDS = 2000
# No code page here uses a byte below 0x40 inside a character.
_RUN = re.compile(rb"[\x40-\xff]+")
_SIGNS = "\u00a0°µ±×§€£–—‘’“”„…«»·²³№"
_WESTERN = (
    "äöüßé",
    "àâçéèêëîïôùûüœ",
    "áéíóúüñºª",
    "áàâãçéêíóôõúºª",
    "àèéìòù",
    "åäöæøéü",
    "áðéíóúýþæö",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")


@dataclass(frozen=True)
class Encodings:
    """Those that the file may be in. Unless `plausible`, they merely decode it."""

    names: tuple[str, ...]
    plausible: bool = True


def possible_encodings(file: str, data: bytes, given: str | None) -> Encodings:
    """The encodings that the bytes of `file` may be in.

    A byte-order mark decides, and otherwise the `given` name. The file is refused if it cannot be
    decoded in that one.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if name := marked or (given and _known(file, given)) or _unmarked_utf16(data):
        if (row := _undecodable_row(data, name)) is not None:
            cause = f"the file is not in the encoding {name}"
            if marked:
                raise refusal(file, f"{cause}; it is damaged", row)
            raise refusal(file, cause, row, advice=[give_option("encoding", "the right one")])
        return Encodings((name,))
    if data.isascii() or (row := _undecodable_row(data, "utf-8")) is None:
        return Encodings(("utf-8",))
    words = _foreign_words(data)
    decoding = [name for name in _WELL_FORMED if _undecodable_row(data, name) is None]
    plausible = [
        name
        for name in decoding
        if _WELL_FORMED[name]([word.decode(name, "replace") for word in words])
    ]
    return Encodings(tuple(plausible or decoding or ["latin-1"]), bool(plausible))


def likeliest_by_language(data: bytes, names: Sequence[str]) -> str | None:
    """The code page in which the file reads as a language, if it has enough prose to tell."""
    from charset_normalizer import from_bytes

    words = _foreign_words(data)
    if len(words) < 100:
        return None
    scores = {}
    for name in names:
        match = from_bytes(b" ".join(words), cp_isolation=[name], enable_fallback=False).best()
        scores[name] = match.coherence if match else 0.0
    best, second = sorted(names, key=scores.__getitem__, reverse=True)[:2]
    return best if scores[best] >= scores[second] + 0.3 else None


def _known(file: str, name: str) -> str:
    try:
        b"    ".decode(name, "replace")
    except (LookupError, ValueError):
        cause = f"the encoding {quoted(name)} is not known; try utf-8, cp1252, cp932 or gbk"
        raise refusal(file, cause, advice=[check_option("encoding")]) from None
    name = codecs.lookup(name).name
    # What Windows calls Shift-JIS has characters, such as circled digits, that the standard lacks.
    return {"shift_jis": "cp932", "gb2312": "gbk"}.get(name, name)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _undecodable_row(data: bytes, name: str) -> int | None:
    decoder = codecs.getincrementaldecoder(name)()
    start = 0
    try:
        for start in range(0, len(data), _BLOCK_BYTES):
            decoder.decode(data[start : start + _BLOCK_BYTES], start + _BLOCK_BYTES >= len(data))
    except UnicodeError as error:
        return data.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
    return None


def _foreign_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    start = 0
    while start < len(data) and len(words) < _SAMPLE_WORDS:
        end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        if not (block := data[start:end]).isascii():
            words.update((word, None) for word in _RUN.findall(block) if not word.isascii())
        start = end
    return list(words)[:_SAMPLE_WORDS]


def _latin(alphabets: Sequence[str]) -> Callable[[Sequence[str]], bool]:
    def well_formed(word: str) -> bool:
        accented = {char for char in word.lower() if not char.isascii() and char not in _SIGNS}
        return (
            any(accented <= set(alphabet) for alphabet in alphabets)
            and not re.search(r"[ÂÃâ][^\x00-\x7f]", word.replace("ÃO", "").replace("âţ", ""))
            and not re.search(r"[^\x00-\x7f]{4}", word)
            and (len(word) == 1 or bool(re.search("[A-Za-z]", word)))
        )

    return lambda words: all(map(well_formed, words))


def _cyrillic(words: Sequence[str]) -> bool:
    letters = [part for word in words for part in re.split(rf"[{_SIGNS}_]", word) if part]
    shape = re.compile(r"[А-ЯЁІЇЄҐ]?[а-яёіїєґ]*|[А-ЯЁІЇЄҐ]+|[\x00-\x7f]+")
    return all(map(shape.fullmatch, letters))


def _east_asian(common: str, letters: str) -> Callable[[Sequence[str]], bool]:
    """Well formed: only the everyday characters of the standard `common`, none inside Latin."""
    shape = re.compile(rf"[\x00-\x7f\u2010-\u303f\uff01-\uff5e°±×{letters}]+")
    inside_latin = re.compile(r"[a-z][^\x00-\x7f][a-z]|^[A-Z]?[a-z]+[^\x00-\x7f]$")

    def well_formed(word: str) -> bool:
        encodable = all(len(char.encode(common, "ignore")) in (1, 2) for char in word)
        return encodable and bool(shape.fullmatch(word)) and not inside_latin.search(word)

    return lambda words: all(map(well_formed, words))


_WELL_FORMED = {
    "cp1252": _latin(_WESTERN),
    "cp1250": _latin(_CENTRAL),
    "cp1251": _cyrillic,
    "cp932": _east_asian("cp932", "\u3041-\u30ff\u4e00-\u9fff"),
    "gbk": _east_asian("gb2312", "\u4e00-\u9fff"),
    "cp949": _east_asian("euc_kr", "\uac00-\ud7a3"),
}
