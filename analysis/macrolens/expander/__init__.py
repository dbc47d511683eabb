"""The one expander, and the record of what it did."""
