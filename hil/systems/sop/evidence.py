"""SOP's own sections of the evidence."""

from hil.systems.sop.decoder_evidence.section import section

SECTIONS = {"decoder": section}
