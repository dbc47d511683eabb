"""The forms that the expander knows natively."""
