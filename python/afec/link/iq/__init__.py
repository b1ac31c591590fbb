"""Samples in files and pipes: raw, WAV and SigMF. Only iq_file_source is public."""
