"""Methods that turn a `Take` into a `Motion`."""
