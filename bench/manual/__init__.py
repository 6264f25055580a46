"""Writes measured figures into the pages of the manual."""
