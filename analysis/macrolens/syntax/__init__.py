"""Text, the reader, syntax objects and their printing."""
