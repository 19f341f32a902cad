"""The lines that a workbook should have, and those of them that cannot be checked."""

from formula_rate.filing.filing import Filing
from formula_rate.model.line import UPDATE_YEAR


def expected_lines(filing: Filing) -> list[str]:
    """The lines that a workbook should have. A tariff prints no form for an optional schedule, so few of those."""
    edition = filing.edition
    return [
        address
        for address, line in edition.lines.items()
        if address != UPDATE_YEAR and not line.optional and not line.memo and address not in filing.located.implied
        if not edition.schedules[line.schedule].optional
        or (line.schedule in filing.located.blocks and (line.kind == "input" or address in edition.charges))
    ]


def reported_lines(filing: Filing) -> list[str]:
    expected = set(expected_lines(filing))
    return [address for address in filing.edition.lines if address in expected or address in filing.cells]


def unchecked_lines(filing: Filing) -> list[str]:
    """Located lines on which no check could be made, and inputs that are not there."""
    return [
        address
        for address in expected_lines(filing)
        if address not in filing.values
        or address in filing.blind
        or (address not in filing.cells and address in filing.edition.headlines)
    ]


def unlocated_lines(filing: Filing) -> list[str]:
    return [address for address in expected_lines(filing) if address not in filing.cells]
