"""Drives, watches and queries the worlds of a throngd. Units are metres and seconds."""

from throng._client import Client, Sweep, connect
from throng._frames import Event, Frame
from throng._wire import Error
from throng._world import Results, View, World

__all__ = ["Client", "Error", "Event", "Frame", "Results", "Sweep", "View", "World", "connect"]
