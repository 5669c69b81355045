"""One module a format. Each `read` takes a `Source` and gives raw recordings, or None for another format."""
