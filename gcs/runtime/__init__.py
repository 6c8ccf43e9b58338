"""The threads, sockets and files around the supervisor."""
