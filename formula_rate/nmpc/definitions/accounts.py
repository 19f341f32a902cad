"""The FERC accounts that a row says it is in, and whether a Data Input may take them."""

import re
from functools import lru_cache

from formula_rate.filing.captions.caption import Caption, kind_of
from formula_rate.filing.captions.references import without_references
from formula_rate.form1.accounts import heading_of, is_in, may_hold
from formula_rate.nmpc.definitions.data_inputs import Definition

_NUMBER = r"(?<![\d.,$/])(\d{3})(?:[.-](\d{1,4})|(\d{3,4}))?(?![\d%/]|[.,]\d|\s?(?:k|mw|m\b))"
_IN_WORDS = re.compile(rf"(?:^\W*|\(|\b(?:account|acct|a/c|ferc|gl)s?\W*(?:nos?\W*)?|#){_NUMBER}")
_ANYWHERE = re.compile(_NUMBER)
_BESIDES = re.compile(r"\b(?:excl\w*|except|less|net of|other than|not|from|was|reclass\w*)\b.*")


@lru_cache(maxsize=50_000)
def _named(text: str, is_account: bool) -> tuple[str, ...]:
    text = _BESIDES.sub("", without_references(text).removeprefix("less"))
    accounts = []
    for main, after, joined in (_ANYWHERE if is_account and not re.match(r"\W*[a-z]{3}", text) else _IN_WORDS).findall(
        text
    ):
        # 560-574 is a run of accounts, and 454-615 or 454615 a sub-account.
        is_run = f"{main}-{after}" in text and len(after) == 3 and after[0] == main[0]
        accounts.append(f"{main}.{after or joined}" if (after or joined) and not is_run else main)
    return tuple(account for account in accounts if heading_of(account))


def accounts_of(caption: Caption) -> list[str]:
    """From its column of accounts, or else from its words or its heading. A page of Form 1 is no account."""
    fields = [(kind_of(heading), text) for column, heading, text in caption.fields if column < caption.ref.column]
    own = [account for kind, text in fields if kind == "account" for account in _named(text, True)]
    worded = [text for kind, text in fields if not kind and (re.search("[A-Za-z]{3}", text) or not caption.form1)]
    return own or [account for text in (*worded, *caption.headings[:1]) for account in _named(text, False)]


def foreign_account(caption: Caption, wanted: Definition) -> str:
    """An account that the input may not take, if the row names one and none that it may. Empty otherwise."""
    families = {heading.family for span in wanted.accounts if (heading := heading_of(span.partition("-")[0]))}
    named = [a for a in accounts_of(caption) if (heading := heading_of(a)) and heading.family in families]
    # Another sub-account proves nothing, unless the filer is seen to use the tariff's: that is `is_own` on another row.
    if any(is_in(a, wanted.accounts) or may_hold(a[:3], wanted.accounts) for a in named):
        return ""
    return named[0] if named else ""


def is_own(caption: Caption, wanted: Definition) -> bool:
    return any(is_in(account, wanted.accounts) for account in accounts_of(caption))


def other_sub_account(caption: Caption, wanted: Definition) -> str:
    """One that is beside the input's own, within the same account."""
    named = [] if is_own(caption, wanted) else accounts_of(caption)
    return next((a for a in named if "." in a and a[3:] not in (".1", ".2") and may_hold(a[:3], wanted.accounts)), "")
