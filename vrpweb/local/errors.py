class LocalError(Exception):
    """Something that whoever runs the server must put right. Shown without a traceback."""
