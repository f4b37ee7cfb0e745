"""Feed, run and judge a 1090ES transmitting subsystem."""
