"""`doxac bench`: builds programs, times them in turn, and reports them side by side."""
