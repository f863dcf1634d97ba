"""Starts the command."""

import signal


def main() -> None:
    """While the libraries load there is nothing to keep, so Ctrl-C ends the process quietly."""
    on_interrupt = signal.getsignal(signal.SIGINT)
    if on_interrupt is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from fjsp_parallel import public  # noqa: F401
    from fjsp_parallel.cli.main import main as command

    command(on_interrupt)


if __name__ == "__main__":
    main()
