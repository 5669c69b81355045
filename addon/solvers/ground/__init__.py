"""The body's relation to the floor: levelling, travel and foot locking."""
