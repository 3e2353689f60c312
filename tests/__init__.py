"""doxac's tests. `tests.support` has the helpers that run programs."""
