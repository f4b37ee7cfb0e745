"""The link to the host: what both ends agree on. firmware/LINK.md gives the layouts."""

# Raised whenever a packet, a request or the form of the settings and rules changes.
VERSION = 3

# Packet kinds. The host's are lower case and the board's upper case, so an echo is harmless.
HELLO = ord("h")
EVENTS = ord("e")
REQUEST_PART = ord("p")
REQUEST = ord("q")
REPEAT = ord("r")
AREA = ord("a")
GREETING = ord("H")
REPORT = ord("T")
EDGES = ord("E")
REPLY_PART = ord("P")
REPLY = ord("Q")

HEADER_BYTES = 3
LARGEST_PAYLOAD = 252
LARGEST_REQUEST = 24 * 1024
SEQUENCE_MASK = 0xFFFF

# Event kinds, after 0 to 3 for a word on that bus.
STANDBY = 4
LOAD_FIRST = 5
LOAD_REST = 6
END = 7
TIME = 8
LEVELS = 9

EVENT_BYTES = 6
STEP_BITS = 12
EDGES_HEADER_BYTES = 12
REPORT_LAYOUT = "<iHB"
REPORT_BYTES = 7
GAP = 1
BACKLOG = 2
REPORT_US = 100_000
COUNT_MASK = (1 << 30) - 1
