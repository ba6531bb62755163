"""The video beside the traces."""
