"""The first answer of a revision: its parent's plan, delayed until it holds. It loads no numba."""
