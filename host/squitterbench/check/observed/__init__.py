"""From the capture: whose frame is this, and which message?"""
