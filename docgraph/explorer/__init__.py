"""The explorer: sessions that answer its front end, and the notebook widget and the server that carry the requests.

The front end itself is in `docgraph/view/static`.
"""
