"""Bytes to and from the disk, and their encoding."""
