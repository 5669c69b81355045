"""The panel's settings, which the .blend stores as `Scene.kinesolve`."""
