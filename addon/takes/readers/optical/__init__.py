"""The files of optical systems: markers, rigid bodies and segments."""
