"""The same three results over a grid of parameters, on any number of cores."""
