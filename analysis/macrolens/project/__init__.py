"""Files, settings and the search for libraries."""
