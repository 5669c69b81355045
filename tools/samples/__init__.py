"""Scripts that simulate each kind of sensor on one CMU performance, to make the sample takes."""
