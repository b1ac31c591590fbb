"""apps/afec_tx.py and apps/afec_rx.py"""
