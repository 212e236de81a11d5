"""Runs a WASI module with wasmtime alone: run.py MODULE COMPILED ARG... The working folder is granted to it."""

import os
import sys

import wasmtime

source, compiled, *args = sys.argv[1:]
engine = wasmtime.Engine()
if not os.path.exists(compiled):
    with open(compiled, "wb") as file:
        file.write(wasmtime.Module.from_file(engine, source).serialize())

config = wasmtime.WasiConfig()
config.argv = ["sop", *args]
config.env = [(name, value) for name, value in os.environ.items() if name.startswith("SOP_TEST_")]
config.inherit_stdin()
config.inherit_stdout()
config.inherit_stderr()
config.preopen_dir(".", ".")
store = wasmtime.Store(engine)
store.set_wasi(config)
linker = wasmtime.Linker(engine)
linker.define_wasi()
try:
    linker.instantiate(store, wasmtime.Module.deserialize_file(engine, compiled)).exports(store)["_start"](store)
except wasmtime.ExitTrap as trap:
    sys.exit(trap.code)
