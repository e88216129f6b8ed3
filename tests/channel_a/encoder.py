"""Messages and telegrams, made as telegrams.md describes. Telegrams are strings of 0 and 1."""

MARKER = "111111110"
SOP3_CODES = {"0n": 0, "0p": 1, 20: 2, **{kmh: 3 + (kmh - 30) // 5 for kmh in range(30, 90, 5)}, None: 15}
SOP2W_CODES = {"0p": 0, 20: 1, 35: 2, 58: 3, 76: 4, 85: 5, "0n": 6, None: 7}


def step(address, kmh, doors=0, ahead=None, free=0, order=0):
    return 1 << 25 | address << 17 | SOP3_CODES[kmh] << 13 | doors << 11 | SOP3_CODES[ahead] << 7 | free << 3 | order


def page(address, number, value):
    return 1 << 25 | address << 17 | 15 << 13 | number << 10 | value


def p(address, length_m=0, slope=0):
    return page(address, 0, 320 * slope + length_m)


def short_step(address, kmh, doors=0, ahead=None):
    return address << 8 | SOP2W_CODES[kmh] << 5 | doors << 3 | SOP2W_CODES[ahead]


def short_p(address, length_m=0):
    return address << 8 | 7 << 5 | length_m // 10


def twice(message):
    return 2 << 26 | message


def thrice(message):
    return 3 << 26 | message


def telegram(message, spoil=0):
    """`spoil` flips bits of the codeword before the guards are made, so that only the code check can notice."""
    check = message << 7
    while check.bit_length() > 7:
        check ^= 0b11000101 << (check.bit_length() - 8)
    codeword = format((message << 7 | check) ^ spoil, "033b" if message >> 25 else "024b")
    groups = [codeword[at : at + 6] for at in range(0, len(codeword), 6)]
    return MARKER + "".join(group + "10"[int(group[5])] if len(group) == 6 else group for group in groups)
