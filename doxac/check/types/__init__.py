"""Types as the checker sees them: written, compared and converted."""
