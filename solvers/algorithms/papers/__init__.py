"""The five published bee and ant algorithms, and `sisr`, their control."""
