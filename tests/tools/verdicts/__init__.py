"""Hunts for wrong verdicts, by checking mutants of equivalent pairs against independent judges."""
