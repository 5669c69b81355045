"""Each joint's error as colour on the skin. Geometry Nodes do the work, so a saved file needs no add-on."""
