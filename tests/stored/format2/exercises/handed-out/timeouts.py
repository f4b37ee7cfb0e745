"""When a message stops.

The working paper stops a message when its inputs are too old. An airborne position stops when
position is 60 s old AND altitude is 0.4 s old. A surface position stops when position is 2 s old OR
movement is 2.6 s old. An input is stale once its age has reached its limit.

`limits` lists a rule as pairs of (slot, limit_ms), and `ages_ms[slot]` is that input's age.
`needs_all_stale` is True for AND, and False for OR. Return the milliseconds until the rule holds,
if no more words come. If it holds now, return 0 or less.

- A limit of NEVER is never reached. If the rule can never hold, return NEVER.
- An age of NEVER is an input that never came. For AND it is stale, unless its limit is NEVER. For
  OR it does not count.
- Only an OR rule can be empty. It never holds.
- On a board the heap is locked, so make no list, and use no `enumerate` or generator.

In the examples, slot 0 is position, and slot 1 is altitude or movement.

>>> airborne, surface = [(0, 60_000), (1, 400)], [(0, 2_000), (1, 2_600)]
>>> time_left_ms(True, airborne, [59_000, 100])
1000
>>> time_left_ms(True, airborne, [61_000, 100])
300
>>> time_left_ms(False, surface, [500, 2_000])
600
>>> time_left_ms(False, surface, [500, NEVER])
1500
>>> time_left_ms(False, [(0, NEVER)], [500]) == NEVER
True
"""

# Exercise format 2

NEVER = 0x3FFFFFFF


def time_left_ms(needs_all_stale, limits, ages_ms):
    # TODO: your code goes here, in place of the next line.
    raise NotImplementedError
