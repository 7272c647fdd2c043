"""Tables, figures and the page, in each output format."""
