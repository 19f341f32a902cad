"""Internal. Holds each calculated line to the formula of a tariff in hand."""
