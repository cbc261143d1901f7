"""What Tessera raises and warns of. Wrong input raises Python's own ValueError."""


class SolveError(RuntimeError):
    """A solve failed although its input was valid, as when it does not converge."""


class SolveWarning(UserWarning):
    """A solve has a result, but it may not be what was meant, or not be accurate."""
