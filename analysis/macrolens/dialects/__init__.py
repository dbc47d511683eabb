"""Each dialect as data: reader options, switches and built-in libraries."""
