"""What a block does with a message that it cannot use."""

from gnuradio import gr

_MOST_LOGGED = 10


def count_bad_message(block: gr.basic_block, error: Exception) -> None:
    """Adds one to the block's `bad_messages`, and logs the first few."""
    block.bad_messages += 1
    if block.bad_messages <= _MOST_LOGGED:
        gr.logger(block.alias()).warn(f"could not use a message: {error!r}")
