"""Giving submissions to reviewers."""
