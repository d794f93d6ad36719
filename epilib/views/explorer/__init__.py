"""The explorer: one widget for Jupyter, a static site and print."""
