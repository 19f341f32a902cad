"""Internal. Readers of input tables and Form 1."""
