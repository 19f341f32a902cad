"""Internal. The checks that only NMPC's tariff calls for."""
