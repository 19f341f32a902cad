"""Whose TSC applies, from a customer's name or a circuit's identifier. Where the tariff leaves it open, so do we."""

import difflib
import re
from dataclasses import dataclass

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.charges.owners import NMPC, NYPA, owners
from formula_rate.nmpc.charges.payers import Payer, payers
from formula_rate.tables.column import heading_key

_AROUND_NAME = re.compile(
    r"(?i)^\W*(the )?(village|town|city) of |,? (ny|new york)$"
    r"|( (village|municipal|electric|light(ing)?|power|utility|utilities|department|commission|co-?op(erative)?|inc)\b"
    r"| (and|&)|[.,])+$"
)
_ETA = "Table 3 does not apply to a customer that is still served under an Existing Transmission Agreement."


@dataclass(frozen=True)
class Service:
    owner: str  # its key
    payer: Payer | None = None
    notices: tuple[str, ...] = ()

    @property
    def circuit(self) -> Payer | None:
        return self.payer if self.payer and self.payer.area else None


def service_for(owner: str | None, customer: str | None, circuit: str | None) -> Service:
    """`owner` may settle what a table leaves open, but not contradict it."""
    if customer is not None and circuit is not None:
        raise InputError("--customer is for a Load and --circuit for an export. Keep one.")
    chosen = None if owner is None else _owner_key(owner)
    if customer is not None:
        payer, table = _load_named(customer), "Table 3"
    elif circuit is not None:
        payer, table = circuit_named(circuit) or _unknown("--circuit", circuit, "circuits", "Table 2"), "Table 2"
    else:
        return Service(chosen or NMPC)
    names = " and ".join(map(owner_name, payer.owners))
    said = f"{table} names {names or 'no Transmission Owner'} for {payer}."
    said += f" {payer.note}" * bool(payer.note)
    if chosen is None and len(payer.owners) != 1:
        how = "It does not say which is paid, or in what shares." if payer.owners else "Its TSC is not settled there."
        raise InputError(f"{said} {how} Take the owner from the invoice, and add --owner.")
    chosen = chosen or payer.owners[0]
    if payer.owners and (chosen if chosen == NYPA else owners()[chosen].variant_of or chosen) not in payer.owners:
        raise InputError(f"--owner {owner}: {said} Leave out --owner, or use it alone.")
    said += f" {owner_name(chosen)} is your choice." * (len(payer.owners) != 1)
    return Service(chosen, payer, (said, *[_ETA] * (not payer.area)))


def owner_name(key: str) -> str:
    return "NYPA" if key == NYPA else owners()[key].name


def _owner_key(name: str) -> str:
    known = {word: owner.key for owner in owners().values() for word in (owner.key, owner.name, *owner.also)}
    known |= dict.fromkeys([NYPA, "New York Power Authority"], NYPA)
    for word, key in known.items():
        if heading_key(word) == heading_key(name):
            return key
    raise InputError(f"--owner {name}: not in Table 1. The owners are {listed([*owners(), NYPA], 10)}.")


def _spellings(table: str) -> dict[str, Payer]:
    return {heading_key(word): payer for payer in payers(table) for word in (payer.key, *payer.also)}


def circuit_named(text: str) -> Payer | None:
    return _spellings("circuits").get(heading_key(re.sub(r"(?i)^\s*(circuit|ckt)", "", text)))


def _load_named(text: str) -> Payer:
    known, bare = _spellings("loads"), _AROUND_NAME.sub("", " ".join(text.split()))
    found = known.get(heading_key(text)) or known.get(heading_key(bare))
    return found or _unknown("--customer", bare, "loads", "Table 3")


def _unknown(flag: str, text: str, table: str, title: str) -> Payer:
    known, key = _spellings(table), heading_key(text)
    near = [known[word] for word in difflib.get_close_matches(key, known, cutoff=0.7)]
    near += [payer for payer in payers(table) if len(key) > 3 and key in heading_key(payer)]
    hint = f"Did you mean {' or '.join(dict.fromkeys(map(str, near[:4])))}?" if near else "Name its owner with --owner."
    raise InputError(f"{flag} {text}: not in {title}. {hint}")
