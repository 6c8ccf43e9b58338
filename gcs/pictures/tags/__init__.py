"""Reads and writes the tags of image files, and leaves every other byte alone."""
