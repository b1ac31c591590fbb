"""A source that decides how a block's input is cut into calls, whatever the scheduler does."""

from gnuradio import gr

from .running import wait_until


def random_pieces(rng, second_share=0):
    """An endless schedule of 1 to 16,384 items a piece, with this share of them on port 1."""
    while True:
        yield int(rng.random() < second_share), int(2 ** rng.uniform(0, 14))


class Feeder(gr.basic_block):
    """Hands `block` its streams by a schedule of (port, items). Each piece waits until all but
    `unread` items of those before it have been read. The tags go on port 0."""

    def __init__(self, block, streams, schedule, unread=0, tags=()):
        super().__init__("feeder", None, [each.dtype for each in streams])
        self.block, self.streams, self.schedule = block, streams, iter(schedule)
        self.unread, self.tags = unread, list(tags)

    def connect_in(self, top):
        for port in range(len(self.streams)):
            top.connect((self, port), (self.block, port))

    def general_work(self, _, outputs):
        while self.tags:
            self.add_item_tag(0, self.tags.pop(0))
        done = [self.nitems_written(port) for port in range(len(outputs))]
        wait_until(
            lambda: all(self.block.nitems_read(p) >= n - self.unread for p, n in enumerate(done))
        )
        while done != [len(each) for each in self.streams]:
            port, size = next(self.schedule)
            piece = self.streams[port][done[port] :][: min(size, len(outputs[port]))]
            if len(piece):
                outputs[port][: len(piece)] = piece
                self.produce(port, len(piece))
                return gr.WORK_CALLED_PRODUCE
        return gr.WORK_DONE
