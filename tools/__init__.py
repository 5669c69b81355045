"""Scripts that build the project's assets and packages."""
