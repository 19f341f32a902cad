"""Screens for what Form 1 shows besides the cited cells."""

from collections.abc import Iterator

from formula_rate.findings.rule import Figure, phrase
from formula_rate.form1.cells import terms
from formula_rate.form1.read import Form1
from formula_rate.nmpc.form1.figure import Part, has, named, part_of
from formula_rate.nmpc.form1.named_rows import fas_109, only_gas
from formula_rate.nmpc.form1.settled import RETIREMENT_COSTS
from formula_rate.nmpc.questions.catalogue import topics
from formula_rate.nmpc.questions.movement import GENERAL_PLANT, TRANSMISSION_PLANT
from formula_rate.nmpc.questions.question import Inputs, Lead

_EXCESS = r"excess.*(tax|tx|dit\b)|\bea?dit\b|\baram\b|tcja|tax (cut|reform|act)"
_LONGEST_FOOTNOTE = 300
_ROUTINE_TRANSFER = 0.001  # of the class of plant
_LEEWAY_IN_LOAD = 1.25


def below_the_line(record: Inputs, form1: Form1) -> Iterator[Lead]:
    """Rows of Accounts 928 and 930.2 whose words suggest a cost that customers should not bear."""
    address, found = record.address("S9.L26.1"), {"dues": list[Part]()}
    if (dues := form1.amount("335.1b")) > 0:
        found["dues"].append(Part("industry association dues, 335.1b", dues))
    suspect = {key: topic.words for key, topic in topics().items() if topic.words and key != "footnote"}
    for page in filter(None, map(form1.pages.get, ("335", "351"))):
        for row in (row for row in page.rows if not only_gas(row.text("department"))):
            column = "amount" if "amount" in row.figures else "total"
            in_a_and_g = not row.text("account") or has(r"\b9[23]\d", row.text("account"))
            # A rate case's settlement is no claim, and a heading such as "Memberships:" speaks for the rows under it.
            keys = [key for key in suspect if page.number == "335" or key != "settlements"]
            heading = (
                row.heading if page.number == "335" and (row.heading.endswith(":") or row.heading.isupper()) else ""
            )
            key = next((key for text in (row.name, heading) for key in keys if has(suspect[key], text)), None)
            if key and in_a_and_g and row.figures.get(column, 0) > 0:
                part = part_of(row, column)
                found.setdefault(key, []).append(Part(f"{part.name} on page {page.number}", part.amount))
    for key, parts in found.items():
        if total := sum(part.amount for part in parts):
            rows = named(sorted(parts, key=lambda part: -part.amount))
            said = phrase("Form 1 shows {total} in A&G for {rows}.", total=Figure(total), rows=rows)
            yield Lead(topics()[key], address, said, {address: total}, unusual=2)


def retirement_costs(record: Inputs, form1: Form1) -> Iterator[Lead]:
    for line, (total, cell) in zip((TRANSMISSION_PLANT, GENERAL_PLANT), RETIREMENT_COSTS.items(), strict=True):
        address, amount = record.address(line), form1.amount(cell)
        if amount and abs(record.series(line).get(0, 0) - form1.amount(total)) <= 1:
            said = "The balance includes {amount} of asset retirement costs (Form 1, {cell})."
            yield Lead(
                topics()["retirement_costs"],
                address,
                phrase(said, amount=Figure(amount), cell=cell),
                {address: amount},
                2,
            )


def transfers(record: Inputs, form1: Form1) -> Iterator[Lead]:
    """A transfer out of transmission counts too: it may correct a cost that earlier years were charged."""
    classes = {"transmission": "207.58", "general": "207.99", "distribution": "207.75", "intangible": "205.5"}
    columns = {"e": "adjustments", "f": "transfers"}
    moves = {name: sum(form1.amount(row + column) for column in columns) for name, row in classes.items()}
    into, out_of = record.address(TRANSMISSION_PLANT), record.address(GENERAL_PLANT)
    at_issue = {into: moves["transmission"], out_of: moves["general"]}
    sizes = {
        record.address(line): abs(at_issue[record.address(line)]) / record.series(line)[0]
        for line in (TRANSMISSION_PLANT, GENERAL_PLANT)
        if record.series(line).get(0)
    }
    address = next((address for address, size in sizes.items() if size >= _ROUTINE_TRANSFER), None)
    if address:
        shown = [
            phrase("{kind} of {by:+} in {name} plant ({cell})", kind=kind, by=Figure(by), name=name, cell=row + column)
            for name, row in classes.items()
            for column, kind in columns.items()
            if (by := form1.amount(row + column))
        ]
        opposed = moves["transmission"] * moves["general"] < 0 and address == into
        topic = topics()["classification" if opposed and moves["transmission"] > 0 else "transfers"]
        unusual = min(sizes[address] / _ROUTINE_TRANSFER / 5, 4) + opposed
        said = phrase("Form 1 shows {shown:8}.", shown=shown)
        yield Lead(
            topic,
            address,
            said,
            at_issue,
            unusual,
            either_way=True,
            explains=(into, out_of) if opposed and sizes[into] > 0.005 else (),
        )


def netted_deferred_tax(record: Inputs, form1: Form1) -> Iterator[Lead]:
    if not form1.pages or (form1.year or 0) < 2017:  # the federal rate was cut at the end of that year
        return
    assets = fas_109(form1, "232", 1)
    excess = [part_of(row) for row in form1.pages["278"].rows if has(_EXCESS, row.name) and not only_gas(row.name)]
    excess += fas_109(form1, "278", 1).parts if not assets.possible else ()
    excess = [part for part in dict.fromkeys(excess) if part.amount > 0]
    if excess and not any(has(f"deficien|{_EXCESS}", row.name) for row in form1.pages["232"].rows):
        address = record.address("S7.L10.1")
        said = phrase(
            "Form 1 page 278 shows {rows}, and page 232 names no deficient deferred tax. The two may have been netted, "
            "which need not change the rate. In question: the liability in rate base.",
            rows=named(excess),
        )
        amount = record.series("S7.L10.1").get(0) or -sum(part.amount for part in excess)
        yield Lead(topics()["excess_deferred_tax"], address, said, {address: amount}, either_way=True)


def energy_account(record: Inputs, form1: Form1) -> Iterator[Lead]:
    """Too few Billing Units is a finding. More than the page has is common, where customers buy from others."""
    address, units = record.address("S12.L17"), record.series("S12.L17").get(0, 0)
    energy = sum(map(form1.amount, ("401.22b", "401.26b", "401.27b", "401.17b")))
    if form1.amount("401.22b") > 0 and units > _LEEWAY_IN_LOAD * energy:
        said = phrase(
            "The Billing Units are {units} MWh. Form 1 page 401a has {energy} MWh of retail sales, company use, losses "
            "and wheeling. In question: the difference, which may be energy that customers bought from others.",
            units=Figure(units, "mwh"),
            energy=Figure(energy, "mwh"),
        )
        yield Lead(topics()["energy_account"], address, said, {address: units - energy})


def footnotes(record: Inputs, form1: Form1) -> Iterator[Lead]:
    topic, seen = topics()["footnote"], set()
    for line in record.filing.lines("input"):
        value = record.history.get(line.address, {}).get(0, 0)
        notes = [(cell, note) for _, cell in terms(line.form1) for note in form1.footnotes.get(cell, ())]
        for cell, note in notes:
            if value and note not in seen:
                seen.add(note)
                said = phrase(
                    'Form 1 has a footnote to {cell}: "{note}" The amount is that of 1% of the Data Input.',
                    cell=cell,
                    note=note if len(note) <= _LONGEST_FOOTNOTE else f"{note[:_LONGEST_FOOTNOTE].rstrip()}...",
                )
                # Most footnotes only list what a balance is made of.
                unusual = 2 if has(topic.words, note[:_LONGEST_FOOTNOTE]) else 0.2
                yield Lead(topic, line.address, said, {line.address: value / 100}, unusual, either_way=True)
