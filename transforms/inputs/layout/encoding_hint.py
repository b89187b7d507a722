"""Whether a heading seems absent only because the file was read in the wrong encoding."""

from collections.abc import Iterable

from transforms.inputs.formats.encodings import as_bytes
from transforms.inputs.sources.words import heading_key

_USUAL_ENCODINGS = (
    *(f"windows-{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *(
        "cp932",
        "gbk",
        "big5",
        "euc-kr",
        "cp874",
        "cp850",
        "cp852",
        "cp866",
        "koi8-r",
        "iso-8859-2",
        "mac-roman",
    ),
)


def encoding_hint(wanted: Iterable[str], top: list[str], encoding: str | None) -> str:
    """A sentence that suggests another encoding, or nothing.

    `top` has the file's first lines, read as `encoding` or Windows-1252.
    """
    lines = [line for line in top if not line.isascii() or "?" in line]
    present = heading_key("\n".join(lines))
    keys = {
        heading_key(each): each for each in wanted if not each.isascii() and heading_key(each) not in present
    }
    if not keys:
        return ""
    data = b"\n".join(as_bytes(line, encoding) for line in lines)
    for other in (*_USUAL_ENCODINGS, "utf-8"):
        text = heading_key(data.decode(other, "replace"))
        for heading in (heading for key, heading in keys.items() if key in text):
            if other == "utf-8" and not encoding:
                return f" '{heading}' is there with its letters garbled by a wrong encoding. Export it again."
            return f" The encoding is the cause: '{heading}' is there with `encoding = \"{other}\"`."
    for key, heading in keys.items():
        if "".join(each if each.isascii() else "?" for each in key) in present.replace("\ufffd", "?"):
            return f" '{heading}' is there with letters that its encoding could not hold. Export it as UTF-8."
    return ""
