telemetry: off
extends: [recommended]
rules:
  # The daemon runs on the reader's own machine.
  no-server-example.com: off
  # A spec names its members once, and requires some of them in a branch (when it has no preset).
  no-required-schema-properties-undefined: off
  # The project states no licence.
  info-license: off
  info-license-strict: off
