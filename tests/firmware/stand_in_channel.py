"""A channel package whose memory word is the first edge counter. It shows what was restored as its `heard`."""

IDENTITY = 1


class Channel:
    def __init__(self, *settings):
        self.restored = -1
        self.has_begun = False

    def restore(self, memory):
        assert not self.has_begun
        self.restored = memory

    def measure(self, inputs, mine):
        mine[2], mine[6] = self.restored, inputs[3]

    def hold(self, decision):
        self.has_begun = True
        decision[9] = 0
