"""Audits and graphs as bytes, in formats that every later release must open."""
