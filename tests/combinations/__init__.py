"""Small random farms that combine all rules, and their optimum by brute force.

A new rule joins with a function in `drawing.py`, which puts it into some farms, and one in
`judging.py`, which marks the designs that keep it. A new cost joins in `pricing.py`, or
in `ground.py` if each link pays it on its own. `grounding.py` and `locking.py` draw further farms.
`limits.py` draws those in which the load alone does not decide a cable, and tries every choice.
"""
