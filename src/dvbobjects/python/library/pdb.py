"""Scripts import this module and never use it. One that does use it goes to a real Python."""
