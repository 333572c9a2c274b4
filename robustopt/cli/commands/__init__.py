"""One module a command, named after it, with a function ``command``. Heavy imports wait until it is called."""
