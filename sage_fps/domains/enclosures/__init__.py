"""Rigorous numerics on balls and on linear inequalities; nothing here knows our constants."""
