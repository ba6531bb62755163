"""Which character set a file is in."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = bytes(set(range(1, 32)) - set(b"\t\n\r\f\x1a\x1b"))
# A line of text in each code page uses nothing but these beside ASCII. The first that fits is taken.
_REPERTOIRES = (
    ("cp1252", "[À-ÿŒœ°µ²³±·×€£§©®™ºª½¼¾«»–—‘’“”„…•‰¿¡\xa0]"),
    ("cp932", "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5eΑ-ω°±×÷‐-‰℃-Ⅹ←-⇔∀-⊿①-⑳■-◯㌃-㏍]"),
    ("cp1250", "[À-žˇ°µ±·×€§«»–—‘’“”„…•‰\xa0]"),
    ("euc_kr", "[가-힣Α-ω°±℃㎀-㏝]"),
    ("cp1251", "[Ё-ґ°µ±·№«»–—‘’“”„…•\xa0]"),
    ("gb2312", "[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5eΑ-ω°±×℃]"),
)
# Text read in the wrong code page shows itself by runs that no language writes.
_IMPLAUSIBLE = {
    "cp1252": (
        "[À-ÿ]{3}|[¡¿«»ºª½¼¾§©®£±·²³][À-ÿ¡-¿]|[À-ÿ][¡¿ºª½¼¾§©£±·]|[a-z][³¿£¾][a-z]|[“”‘’•‰„…—–™][À-ÿ‘’•‰„]"
    ),
    "cp932": "[A-Za-z][\u4e00-\u9fff][a-z]|\\b[a-z]+[\u4e00-\u9fff]\\b",
    "cp1250": "[À-ž]{4}|(?<![A-Za-zÀ-ž])[À-ž]{2,}(?![A-Za-zÀ-ž])|[À-ž][±·§]|[±·§µ°][À-ž]",
    "cp1251": "[а-яё][Ё-Я][Ё-ґ]|[Ё-ґ][«»][Ё-ґ]|[Ё-ґ][±·µ°№]|[±·µ№][Ё-ґ]",
}
_LAST_COMMON_KANJI = b"\x98\x72"
_STRAY_BYTES = "workbench-stray-bytes"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or that the zeros in UTF-16 give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(zeros) >= 4 and zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def is_binary(data: bytes) -> bool:
    """NULs alone do not count: loggers pad with them, and a power failure leaves them."""
    data = data.replace(b"\0", b"")
    return len(data) - len(data.translate(None, _CONTROL)) > 2 + len(data) / 50


def guess_encoding(data: bytes) -> str:
    """UTF-8, or the code page in which the lines that are not ASCII make sense."""
    # Statistical detectors need sentences; a table may hold nothing but one "°C" or "μST".
    sample = b"\n".join([line[:2000] for line in data.split(b"\n") if not line.isascii()][:200])
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall("[^\x00-\x7f\ufffd]", as_utf8)) >= 2 * broken:
        return "utf-8"
    misfits = {}
    for encoding, repertoire in _REPERTOIRES:
        text = sample.decode(encoding, "replace")
        foreign = re.sub("[\x00-\x7f]", "", text)
        strange = len(re.sub(repertoire, "", foreign)) + foreign.count("\ufffd")
        if encoding == "cp932":
            strange += _japanese_oddity(text)
        odd_runs = len(re.findall(_IMPLAUSIBLE.get(encoding, "(?!)"), text))
        misfits[encoding] = (strange + 2 * odd_runs) / max(len(foreign), 1)
    best = min(misfits, key=misfits.__getitem__)
    return {"euc_kr": "cp949", "gb2312": "gbk"}.get(best, best)


def _japanese_oddity(text: str) -> int:
    """Other scripts come out as rare kanji or half-width kana. Beside the usual kana, both are in order."""
    if re.search("[ぁ-ヶ]", text):
        return -len(re.findall("[\uff61-\uff9f]", text))
    return sum(kanji.encode("cp932") > _LAST_COMMON_KANJI for kanji in re.findall("[\u4e00-\u9fff]", text))


def decode(data: bytes, encoding: str) -> str:
    """Bytes that UTF-8 does not allow are taken as Windows-1252, which is what pasting leaves."""
    text = data.decode(encoding, _STRAY_BYTES if encoding == "utf-8" else "replace")
    return unicodedata.normalize("NFC", text)  # macOS may store an accent apart from its letter
