"""From a revenue requirement to the bill: the monthly TSC, the NTAC and each LSE's facility charges."""
