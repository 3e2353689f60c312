"""What is done and said when a file does not parse."""
