"""From other programs' files to features: lines, polygons and points, in the file's own units.

There is one reader for each kind of file. Start with `detect.read_content`, which picks one.
"""
