"""doxac's own intermediate representation: typed, structured, and small."""
