"""QuaMo beside the raw input and classic filters, under simulated noise and behind a real estimator."""
