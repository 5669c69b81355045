"""What the animator corrects: pins, kept poses and contacts, and solving a range again."""
