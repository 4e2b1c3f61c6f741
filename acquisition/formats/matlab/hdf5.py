"""MAT version 7.3, which is HDF5, and plain HDF5 files, through h5py."""

from functools import partial
from pathlib import Path
from typing import Any

from rigbench.acquisition.formats.contents import Contents, Pieces, import_extra
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.matlab.variables import MAX_DEPTH, Node, NumericVariable, collect

_MAX_ITEMS = 100_000


def read_contents(path: Path) -> Contents:
    """List the channels of a MAT 7.3 or HDF5 file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    h5py = import_extra("h5py", "hdf5")
    contents = Contents(partial(h5py.File, path, "r", rdcc_nbytes=1 << 25))
    with contents.open() as file:
        variables = _Walker(h5py, file).node(file, 0)
    return collect(variables if isinstance(variables, dict) else {}, contents)


class _Walker:
    """Builds the tree of variables. It skips links to other files, which a report cannot cover."""

    def __init__(self, h5py: Any, file: Any) -> None:
        self.h5py, self.file, self.items = h5py, file, 0

    def node(self, item: Any, depth: int) -> Node:
        """An HDF5 object as a variable.

        Args:
            item: An h5py group or dataset.
            depth: How many groups or cells it lies in.
        """
        self.items += 1
        if depth > MAX_DEPTH or self.items > _MAX_ITEMS:
            raise ValueError(f"it holds over {_MAX_ITEMS} variables, or nests them too deeply")
        if "MATLAB_object_decode" in item.attrs or "MATLAB_sparse" in item.attrs:
            return None
        if isinstance(item, self.h5py.Group):
            return self._group(item, depth)
        if not isinstance(item, self.h5py.Dataset) or item.external or item.is_virtual:
            return None
        if item.attrs.get("MATLAB_empty") or not item.size:
            return ""
        is_text = _attribute(item, "MATLAB_class") == "char"
        if item.dtype == self.h5py.ref_dtype and item.size < _MAX_ITEMS:
            return [self.node(self.file[reference], depth + 1) for reference in item[()].ravel()]
        if item.dtype.kind not in "biuf" or (is_text and item.size > _MAX_ITEMS):
            return None
        if is_text:
            return str(item[()].astype("<u2").tobytes().decode("utf-16-le", errors="replace"))
        return float(item[...].ravel()[0]) if item.size == 1 else self._matrix(item)

    def _group(self, group: Any, depth: int) -> Node:
        keys = [k for k in group if isinstance(group.get(k, getlink=True), self.h5py.HardLink)]
        fields = {key: self.node(group[key], depth + 1) for key in keys if not key.startswith("#")}
        lists = {key: item for key, item in fields.items() if isinstance(item, list)}
        has_cells = any("MATLAB_class" in group[key].attrs for key in lists)
        if fields and not has_cells and lists == fields:  # a struct array
            return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        return fields

    def _matrix(self, dataset: Any) -> Node:
        shape = dataset.shape[::-1]  # as MATLAB sees it
        sides = [axis for axis, side in enumerate(shape) if side > 1]
        if len(sides) > 2:
            return None
        along = max(sides, key=shape.__getitem__)
        count = dataset.size // shape[along]
        check_channels(count)
        if dataset.id.get_storage_size() * 2000 < dataset.nbytes:  # more than any packing saves
            raise ValueError(f"{dataset.name} declares {dataset.size} samples, but holds few")
        places = [
            [None if axis == along else n * (side > 1) for axis, side in enumerate(shape)][::-1]
            for n in range(count)
        ]
        matrix = NumericVariable(shape[along], [partial(_read, dataset.name, at) for at in places])
        unit = _attribute(dataset, "unit") or _attribute(dataset, "units")
        return {"values": matrix, "unit": unit} if unit else matrix


def _attribute(item: Any, key: str) -> str:
    value = item.attrs.get(key, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _read(name: str, place: list[int | None], file: Any, rows: int) -> Pieces:
    dataset = file[name]
    for first in range(0, dataset.shape[place.index(None)], rows):
        yield dataset[tuple(slice(first, first + rows) if at is None else at for at in place)]
