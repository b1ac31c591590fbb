"""Both ends of an IP link, in two network namespaces, joined through a simulated channel."""

import contextlib
import os
import signal
import subprocess
from collections.abc import Iterator, Sequence

from ... import _checks
from ...link.network._emulator import Emulator
from ...link.network._interface import Interface, Tun, read_address
from ...link.network._namespaces import inside, new_namespace
from ..air.console import Console
from ..common import DATA_LOST, DONE, Parser, number, say
from ..loopback.channel_flags import add_channel_flags, read_channel
from .flags import add_link_flags, read_link_flags
from .watching import Watch

_ADDRESSES = {"a": ("10.42.0.1/24", "fd42::1/64"), "b": ("10.42.0.2/24", "fd42::2/64")}
#: The command starts once the server has had the first time, and the link is up or has had the
#: second, beyond a few round trips.
_SERVER_S, _LINK_S = 1.0, 5.0
_ENDING_S = 3.0


def parser() -> Parser:
    parser = Parser(
        description="Emulates a two-way radio link in real time. It makes the network namespaces "
        "afec-a (10.42.0.1, fd42::1) and afec-b (10.42.0.2, fd42::2), joins them by the real "
        "waveform through a fading channel, and removes them when it ends. It needs root.",
        epilog="Exit status: the command's; else 0 ended on request, 1 the link failed, "
        "2 bad usage or input.",
    )
    add = parser.add_argument
    add("command", nargs="*", metavar="COMMAND", help="after --: run this in afec-a, then end")
    add("--server", metavar="TEXT", help="a shell command to run in afec-b meanwhile")
    add("--name", default="afec", help="call the namespaces NAME-a and NAME-b")
    add(
        "--propagation",
        type=number,
        default=0.0,
        metavar="S",
        help="the delay each way, such as 250ms through a geostationary satellite (default 0)",
    )
    add("--symbol-rate", type=number, default=250e3, metavar="HZ", help="(default 250k)")
    add("--sps", type=int, default=2, metavar="N", help="samples a symbol (default %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="(default %(default)s)")
    add_link_flags(parser)
    add_channel_flags(parser)
    return parser


def main() -> int:
    args = parser().parse_args()
    _checks.whole("--sps", args.sps, 2, 256)
    interfaces = {
        f"{args.name}-{side}": Interface("afec0", [*map(read_address, addresses)], args.mtu)
        for side, addresses in _ADDRESSES.items()
    }
    # The terminal is the command's.
    console = Console(0 if args.command and args.status is None else args.status)
    link = Emulator(
        *read_channel(args),
        propagation_s=args.propagation,
        seed=args.seed,
        symbol_rate=args.symbol_rate,
        samples_per_symbol=args.sps,
        **read_link_flags(args),
    )

    with contextlib.ExitStack() as stack:
        tuns = []
        for (name, interface), end in zip(interfaces.items(), link.ends, strict=True):
            stack.enter_context(new_namespace(name))
            with inside(name):
                tuns.append(Tun(stack.enter_context(interface.opened())))
            tuns[-1].join(link, end)
        near, far = interfaces
        if not args.command:
            say(f"running until Ctrl-C; try: ip netns exec {near} ping 10.42.0.2")
        if args.server:
            stack.enter_context(_server(far, args.server))

        command = stack.enter_context(_Command(near, args.command))
        stack.enter_context(console.catching_drivers())
        watch = Watch(args, console, link.ends, tuns)

        def follow() -> bool:
            is_over = watch()
            had_time = watch.time_s > _LINK_S + 8 * args.propagation
            if (watch.up or had_time) and watch.time_s > _SERVER_S * bool(args.server):
                command.start()
            return is_over or command.status is not None

        console.run(link, follow)
        status, elapsed_s = command.status, watch.time_s

    share = link.ends[0].framer.counts().frames * link.ends[0].frame_s / elapsed_s
    if share < 0.9 and elapsed_s > _LINK_S:
        console.say(f"warning: it ran at only {share:.0%} of real time; lower --symbol-rate")
    console.say(watch.summary())
    problem = watch.problem or (
        "the command had not ended" if args.command and status is None else None
    )
    if problem:
        console.say(f"error: {problem}")
    return DATA_LOST if problem else status or DONE


@contextlib.contextmanager
def _server(namespace: str, text: str) -> Iterator[None]:
    """It has a process group of its own, so that all that it starts ends with it."""
    with inside(namespace):
        process = subprocess.Popen(text, shell=True, stdin=subprocess.DEVNULL, process_group=0)
    try:
        yield
    finally:
        for request in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                os.killpg(process.pid, request)
                process.wait(_ENDING_S)


class _Command:
    """It keeps the standard output and error that the program had when this was made."""

    def __init__(self, namespace: str, words: Sequence[str]) -> None:
        self._namespace, self._words = namespace, words
        self._outputs = os.dup(1), os.dup(2)
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if self._words and not self._process:
            with inside(self._namespace):
                output, errors = self._outputs
                self._process = subprocess.Popen(self._words, stdout=output, stderr=errors)

    @property
    def status(self) -> int | None:
        """As a shell gives it, once the command has ended."""
        code = self._process.poll() if self._process else None
        return code if code is None or code >= 0 else 128 - code

    def __enter__(self) -> "_Command":
        return self

    def __exit__(self, *_: object) -> None:
        for descriptor in self._outputs:
            os.close(descriptor)
        if self._process:
            self._process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_ENDING_S)
            self._process.kill()
