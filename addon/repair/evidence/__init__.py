"""The measurements that show a fault: jumps of a track, shared pivots, and the smoothest of two versions."""
