"""The tachometers' PIO program, of 29 instructions. None may drive a pin, or it could clock VOUT (CMP-6)."""

# ruff: noqa: F821
# mypy: disable-error-code="name-defined"
import rp2


@rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_RIGHT)
def count_edges() -> None:
    """Counts a three-phase tachometer's edges, and keeps offering `phases << 16 | count` (ODO-1, ODO-5).

    Y holds the last phases and OSR the count. In the forward order 1, 3, 2, 6, 4, 5, each state is the complement of
    the one before, rotated right. One more rotation gives the state in reverse. The longest pass has 24 instructions.
    """
    label("offer")
    in_(osr, 16)
    in_(y, 3)
    in_(null, 13)
    push(noblock)
    in_(pins, 3)
    in_(null, 29)
    mov(x, isr)
    jmp(x_not_y, "changed")
    wrap()

    label("changed")
    mov(y, invert(y))
    in_(y, 3)
    in_(y, 1)
    in_(null, 29)
    mov(y, isr)
    jmp(x_not_y, "not_forward")
    mov(x, invert(osr))  # PIO can only count down, so up is down on the complement
    jmp(x_dec, "counted_up")
    label("counted_up")
    mov(osr, invert(x))
    jmp("offer")

    label("not_forward")
    in_(y, 3)
    in_(y, 1)
    in_(null, 29)
    mov(y, isr)
    jmp(x_not_y, "no_neighbour")
    mov(x, osr)
    jmp(x_dec, "counted_down")
    label("counted_down")
    mov(osr, x)
    jmp("offer")

    label("no_neighbour")
    mov(y, x)
    jmp("offer")
