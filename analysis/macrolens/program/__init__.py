"""Expanded code: its tree, its lowering to core forms, and its printing."""
