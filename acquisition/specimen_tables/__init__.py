"""Reading tables of fatigue specimens as people write them. `reader.read_specimens` is the way in.

`source` finds the rows and tidies them (`layout`, `footnotes`, `validity`). `table` then picks the
columns of loads and cycles (`columns`, `headings`), parses their `cells`, and decides the
`runouts`. `batches` groups the rows. Every guess on the way becomes a warning. The rules for
guessing are our own.
"""
