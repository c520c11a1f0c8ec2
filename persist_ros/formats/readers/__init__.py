"""One reader for each kind of file that users bring. `detect.read_content` picks among them."""
