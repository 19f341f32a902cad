"""Internal. What a formula gives in Excel, and whether that is proved. benchmarks/formulas.py is the proof."""
