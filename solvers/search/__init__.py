"""Kernels that the algorithms share. Internal: plug-ins should not import them."""
