"""Serving a simulated NI device over gRPC on 127.0.0.1, where nidaqmx finds it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import grpc
from nidaqmx._stubs import nidaqmx_pb2 as messages

from rigbench.simulators.hardware.daq import Daq
from rigbench.simulators.hardware.daq.inputs import DaqmxError


@contextmanager
def serve(daq: Daq) -> Iterator[Any]:
    """A gRPC channel to the device."""
    service = messages.DESCRIPTOR.services_by_name["NiDAQmx"]
    names = [name for name in service.methods_by_name if hasattr(daq, name)]
    handlers = {name: _handler(name, getattr(daq, name)) for name in names}
    with ThreadPoolExecutor(2, "simulated device") as threads:
        routes = [grpc.method_handlers_generic_handler(service.full_name, handlers)]
        server = grpc.server(threads, routes, options=[("grpc.so_reuseport", 0)])
        address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        try:
            with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
                yield channel
        finally:
            server.stop(None).wait()


def _handler(name: str, call: Callable[[Any], dict[str, Any] | None]) -> Any:
    response = getattr(messages, f"{name}Response")

    def handle(request: Any, context: Any) -> bytes:
        try:
            fields = call(request) or {}
        except DaqmxError as error:
            read = [("ni-samps-per-chan-read", "0")] if name.startswith("Read") else []
            context.set_trailing_metadata([("ni-error", str(error.code)), *read])
            context.abort(grpc.StatusCode.UNKNOWN, str(error))
        samples = fields.pop("read_array", None)
        encoded: bytes = response(**fields).SerializeToString()
        if samples is None:
            return encoded
        # Protobuf would copy the samples one by one. A packed field is their bytes as they are.
        field = response.DESCRIPTOR.fields_by_name["read_array"].number
        data: bytes = samples.astype("<f8", copy=False).tobytes()
        return b"".join([encoded, _varint(field << 3 | 2), _varint(len(data)), data])

    request_type = getattr(messages, f"{name}Request")
    return grpc.unary_unary_rpc_method_handler(handle, request_type.FromString)


def _varint(number: int) -> bytes:
    low, rest = number & 0x7F, number >> 7
    return bytes([low | 0x80]) + _varint(rest) if rest else bytes([low])
