"""Types as the checker sees them: written, inferred, compared and converted."""
