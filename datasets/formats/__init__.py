"""One module per matrix file format, and the parts that they share."""
