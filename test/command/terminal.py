"""Runs a command with a terminal, and exits as it does: terminal.py MODE COMMAND...

In the mode `type`, the terminal is its standard input, where one line and one Ctrl-D are typed.
In the mode `hang-up`, the terminal is its standard error, and goes away once it shows something.
"""

import os
import select
import subprocess
import sys

mode, *command = sys.argv[1:]
ours, theirs = os.openpty()
if mode == "type":
    child = subprocess.Popen(command, stdin=theirs)
    os.write(ours, sys.stdin.buffer.read() + b"\x04")
else:
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=theirs)
    while not select.select([ours], [], [], 0.1)[0]:
        child.stdin.write(b"x")
        child.stdin.flush()
    os.close(ours)
    child.stdin.close()
sys.exit(child.wait(timeout=120))
