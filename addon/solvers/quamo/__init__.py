"""QuaMo: a learned quaternion filter for video pose."""
