"""Figures of one record or of a folder, as Matplotlib figures, images and TikZ."""
