"""What is said on air, for any kind of programme: the Script and the repertoire."""
