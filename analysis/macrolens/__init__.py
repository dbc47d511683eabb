"""Analysis of Scheme macros."""
