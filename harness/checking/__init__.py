"""Check answers with code that shares no kernel with any solver."""
