"""One module for each feature. All are imported at start-up, and register themselves."""
