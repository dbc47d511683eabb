"""Runs transformers, within a budget and with no way out to the machine."""
