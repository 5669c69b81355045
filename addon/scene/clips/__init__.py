"""Animation on any skeleton, from a file or from the scene, sampled for a take."""
