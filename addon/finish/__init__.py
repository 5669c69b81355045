"""From a solver's result to the finished motion: the floor, the contacts and the final solve."""
