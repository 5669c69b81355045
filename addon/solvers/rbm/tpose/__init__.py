"""The standing pose that shows how the bodies are mounted."""
