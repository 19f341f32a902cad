"""Strict OOXML in the usual dialect. Strict has no boxes for notes, and Excel repairs a file that mixes the two."""

import re

# Only where an attribute names a namespace or a kind of link. A cell's text stays as it is.
_NAMED = re.compile(rb"""(\s(?:xmlns(?::[\w.-]+)?|Type|uri)\s*=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/([\w/]+)""")
_CONFORMANCE = re.compile(rb"""(<(?:\w+:)?workbook\s[^<>]*?)\bconformance\s*=\s*["']strict["']""")
_HYPHENATED = re.compile(rb"\b(extended|custom)Properties$")


def in_usual_dialect(xml: bytes) -> bytes:
    return _CONFORMANCE.sub(rb"\1", _NAMED.sub(_usual_name, xml))


def _usual_name(match: re.Match[bytes]) -> bytes:
    attribute, family, name = match.groups()
    if name.startswith(b"relationships/metadata/"):
        family = b"package"
    return b"%shttp://schemas.openxmlformats.org/%s/2006/%s" % (
        attribute,
        family,
        _HYPHENATED.sub(rb"\1-properties", name),
    )
