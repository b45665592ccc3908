"""`search --any-layout`: the worst servers, as well as the worst requests."""
