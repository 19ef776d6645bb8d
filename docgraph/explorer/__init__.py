"""The explorer: what its front end can ask, and the widget and the server that it asks through."""
