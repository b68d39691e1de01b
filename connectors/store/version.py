"""The store's format. A change that an earlier store does not meet needs a new number and a tested migration."""

FORMAT_VERSION = 2
