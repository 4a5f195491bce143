"""OpenCaster's time tutorial imports this module, and uses nothing of it."""
