# For a program that you write: `PROGRAM get` prints JSON, `PROGRAM set KEY VALUE EXPIRY_S` writes.
version: 1
extends: generic-http
title: Any device, through a local program
protocol: command
verified: {against: real-server, note: The format is the project's own; run against a local program.}
timeout_s: 5
