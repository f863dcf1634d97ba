"""Dispatching that prices for the resources' time rule. It takes all times from the decoder."""
