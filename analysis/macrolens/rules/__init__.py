"""Patterns and templates: parsing, matching, building, and why a match failed."""
