"""The language server.

`transport` carries the messages, `session` keeps the protocol's order, and `server` answers, in the
forms that `client` allows. Every answer is read from an `Analysis`: one run of the checker over the
editor's text, with an index of what it learned.
"""
