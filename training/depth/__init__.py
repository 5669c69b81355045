"""Training the network that corrects the depth of landmarks from video."""
