"""The language server.

`server` speaks the protocol. Every answer is read from an `Analysis`: one run of the checker over
the editor's text, with an index of what it learned.
"""
