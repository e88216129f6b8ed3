"""The core of channel A: it measures, agrees with the other board and acts, under any protection system (SYS-1).

A system is a package `channel_a.NAME` that exports `IDENTITY`, from `channel_a.core.channel`, and `Channel`, a
subclass of that module's `Core`. It needs no `__init__` method, and overrides these:

    power_up()                             makes the objects, and the variables that outlast a hold; optional
    restart()                              gives all other variables their start values; optional
    sense(inputs, mine, sampled)           fills its words of the measurement; returns its bits of the memory word
    judge(agreed, mine, theirs, decision)  sets `self.verdict`, fills its words of the decision; returns its status bits
    restore(memory)                        only if it stores something

One-off events go through `channel_a.core.events`. `const`, `micropython` and the type `Record` come from
`channel_a.core.compiler`. The cycle must not allocate (SYS-2): no new attributes, tuples, floats or numbers from 2**30.
"""
