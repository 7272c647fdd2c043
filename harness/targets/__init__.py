"""Measure the speed targets of `tuned`, and where its time goes."""
