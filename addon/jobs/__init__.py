"""The worker process, its launch, and the work that it runs."""
