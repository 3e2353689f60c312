"""What a file declares: its imports, its names and its functions."""
