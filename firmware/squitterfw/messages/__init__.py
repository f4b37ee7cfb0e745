"""What each frame says, bit by bit."""
