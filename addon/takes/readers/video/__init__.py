"""The results of pose estimators."""
