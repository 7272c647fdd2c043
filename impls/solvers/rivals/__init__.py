"""One adapter per outside library, each calling it in its fastest documented way."""
