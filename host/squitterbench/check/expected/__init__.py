"""From the input and the rules alone: what should be sent, and when?"""
