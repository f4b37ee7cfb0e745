"""Starting, clearing and stopping every message.

Write a class `Lifecycle`. It decides which messages the unit sends. At power-up the unit is in the
air, and every message is stopped. The firmware calls:

    Lifecycle(rules, ages_ms)   once
    new_data(name)              when the input of that name has new data
    set_on_ground(on_ground)    with True on landing, and False on taking off
    update()                    when ages have changed in any other way
    state(message)              after any of these. It returns "stopped", "live" or "cleared"

`ages_ms[name]` is always the present age of an input, or NEVER if it has not come yet. You can only
look a name up in it. For data that can start nothing, `update` may come in place of `new_data`.

`rules` is a dict, which gives each message's name a rule like the one in the example below. An
input is stale once its age has reached its limit. The milestones are graded one by one:

1. start. A stopped message starts when an input of "starts_on" has new data. Nothing else starts
   it. It is then live.
2. place. "where" is "air", "ground" or "anywhere". A message starts only there, and stops at once
   when the unit leaves.
3. clear. A message that is not stopped is cleared while all inputs of "clear_ms" are stale, and is
   live again when one is not. An input that never came is stale. If there are none, it stays live.
4. stop. A message stops when its stop rule holds. That is when "all", or "any", of the inputs of
   "stop_ms" are stale, as "stop_when" says. For "all", an input that never came is stale. For
   "any", it does not count. A rule without inputs never holds.
5. restart. A stopped message needs new data from "starts_on" again. Data that comes while the stop
   rule still holds starts nothing, then or later.
6. board. The heap is locked in every method but `__init__`. You may loop over a dict, list or
   tuple, and change an entry that exists. You may not use .items(), or all() with a generator.
7. suite. The whole suite passes, with your class in the firmware.

>>> rule = {
...     "where": "air",
...     "starts_on": ("position",),
...     "clear_ms": (("position", 2_000),),
...     "stop_when": "all",
...     "stop_ms": (("position", 60_000), ("altitude", 400)),
... }
>>> ages_ms = {"position": NEVER, "altitude": NEVER}
>>> unit = Lifecycle({"airborne_position": rule}, ages_ms)
>>> ages_ms["altitude"] = 0; unit.new_data("altitude"); unit.state("airborne_position")
'stopped'
>>> ages_ms["position"] = 0; unit.new_data("position"); unit.state("airborne_position")
'live'
>>> ages_ms.update(position=2_000, altitude=2_000); unit.update(); unit.state("airborne_position")
'cleared'
>>> ages_ms.update(position=60_000); unit.update(); unit.state("airborne_position")
'stopped'
"""

# Exercise format 2

NEVER = 0x3FFFFFFF

# TODO: your class goes here.
