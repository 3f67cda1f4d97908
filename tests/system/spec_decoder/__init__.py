"""A decoder written from spiht-stream.md, seals.md and entropy-coding.md in docs/formats alone.

It shows that those pages are enough, so change it from them and never from the C++.
"""
