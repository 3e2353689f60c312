"""Questions about the IR. An analysis changes nothing: the passes act on its answers."""
