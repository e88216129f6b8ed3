"""The parts of SOP's rules that a run of the hunt may lean on."""

from hil.hunt.focus import Focus

_FEW = (0, 0, 0, 1)
FOCUSES = {
    "anything": Focus(3, fault=0.6, obstacle=0.5, weather=0.2, slope=0.6),
    "odometry": Focus(1, "creeping fidgety tachometer stopping", obstacle=0.2, weather=0.45, slope=0.75),
    "starting": Focus(1, "approach approach tapping tapping stalling fidgety climb", 0.1, 0, 0.2, 0.6, _FEW),
    "rolling": Focus(
        1.2, "approach approach climb climb stalling stalling tachometer tachometer rolling start", 0.9, 0, 0, 1, _FEW
    ),
    "stopping": Focus(0.5, "long long long sprinting sprinting sprinting climb light fast", 0.1, 0, 0.1, 0.9, _FEW),
    "adhesion": Focus(
        1.2, "sprinting sprinting sprinting weather weather greasy braking braking", 0.05, 0, 0.3, 0.2, (1, 1, 2)
    ),
    "brakes": Focus(1, "long impatient brake brake dip speed", fault=0.7, obstacle=0.9, weather=0.15, slope=0.6),
    "reach": Focus(
        0.6, "long long long dense dense light impatient impatient brake brake start far far", 0.9, 1, 0, 0.2, _FEW
    ),
    "information": Focus(2.5, "impatient gap dip loop wayside joint announced barred held", 0.55, 0.8, 0, 0.2),
    "bar": Focus(1.2, "impatient sudden sudden gap gap dip overrun overrun overrun", 0.15, 1, 0, 0.2, (1, 2)),
    "doors": Focus(1, "approach approach careful nudging nudging gap contact mark mark", 0.2, 0.05, 0.3, 0.3),
    "leaving": Focus(
        1.2, "approach approach approach nudging nudging nudging gap leaving leaving leaving", 0.1, 0, 0.1, 0.3, (1, 2)
    ),
    "ato": Focus(1, "automatic automatic dispatching", fault=0.15, obstacle=0.1, weather=0.2),
    "trains": Focus(0.8, "pair pair pair queue queue queue following", fault=0.15, obstacle=0.05, slope=0.2),
    "siding": Focus(
        0.8, "turnback turnback turnback pair-turnback pair-turnback pair-turnback meddling dip siding", 0.15, 0.05
    ),
}
