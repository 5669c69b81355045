"""Video files as takes: accuracy, travel and speed."""
