"""What every other folder uses: errors, progress, files, option declarations and the array type."""
