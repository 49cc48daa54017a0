telemetry: off
extends: [recommended]
rules:
  # The daemon runs on the reader's own machine.
  no-server-example.com: off
  # The project states no licence.
  info-license: off
  info-license-strict: off
