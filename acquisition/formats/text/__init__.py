"""Delimited text: one parser, with the vendors' dialects on top.

Why not pandas or polars alone: of the 21 text logs from real rigs among our samples, `read_csv`
gives fewer columns of numbers than there are channels, or an error, for 6 with pandas 3.1
(`sep=None`) and 11 with polars 2.2. Both fail on catman, LVM and OpenFAST files. On a clean CSV of
1 GB, a script with pandas peaks at 2,808 MB, against our 308 MB (docs/performance.md). Clean rows
do go to polars: see `bulk`.

The steps: `source` gives chunks of lines, `lines` splits them, and `cells` parses a cell. `head`
and `log_head` find the separator, the header and the number format. `layout` maps columns to
channels, and `time_columns` finds their time. `rows` sorts the lines, `batches` makes arrays,
`clocks` times them, and `log` joins the steps. The rules and thresholds for guessing are our own.
"""

from rigbench.acquisition.formats.text.log import open_text

__all__ = ["open_text"]
