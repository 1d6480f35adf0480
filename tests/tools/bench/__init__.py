"""Measures equiv beside its peers."""
