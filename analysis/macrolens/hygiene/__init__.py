"""What a name means: bindings, scopes and the resolution of marked identifiers."""
