"""apps/afec_loopback.py"""
