"""Fuzzers for the reader and the expander. `python -m fuzz --help` tells how to run them."""
