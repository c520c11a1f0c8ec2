"""From bytes to text and plain values that know their line, and from text safely back to disk.

Nothing here knows what a value means. Start with `entry`; `caps` holds the limits on size.
"""
