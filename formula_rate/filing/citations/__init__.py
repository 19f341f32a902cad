"""Holds each formula to the citation printed beside it. Knows no tariff."""
