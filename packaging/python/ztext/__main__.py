"""Runs the `ztext` command as `python -m ztext`."""

from ztext._command import main

main(prog_name="ztext")
