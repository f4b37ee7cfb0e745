"""How often each message is sent, and exactly when."""
