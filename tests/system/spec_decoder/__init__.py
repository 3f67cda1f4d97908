"""A decoder written from docs/spiht-stream.md, docs/seals.md and docs/entropy-coding.md alone.

It shows that those pages are enough, so change it from them and never from the C++.
"""
