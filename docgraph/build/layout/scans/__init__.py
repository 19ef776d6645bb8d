"""Scanned pages, from their pixels to their regions."""
