"""The floor as flat arrays, and how it is compiled to them."""
