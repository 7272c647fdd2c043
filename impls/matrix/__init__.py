"""BitMatrix: storage, indexing and conversion. It knows no algorithm."""
