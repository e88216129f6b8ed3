"""What every protection system shares in channel B: it measures, agrees with the other board and acts (SYS-1).

A system is a package beside this one. It exports `IDENTITY` from `core.channel`, and a subclass `Channel` of
`core.channel.Core` that overrides `judge`, and as needed `power_up`, `restart`, `sense`, `restore` and `hold`. `judge`
reads `self.agreed` and sets the parts of `self.verdict`. One-off events go through `core.events.Events`, and decision
tables through `core.conditions.look_up`. Every attribute is made in `power_up` or `restart`: a cycle must not allocate.
"""
