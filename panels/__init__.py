"""The Kinesolve tab of the 3D Viewport's Sidebar, in the order of the work."""
