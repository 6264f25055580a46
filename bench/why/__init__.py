"""The picture in the README: why one would pay for this hash."""
