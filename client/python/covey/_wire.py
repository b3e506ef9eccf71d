"""The protocol's messages, and its limits.

Generated protobuf code is tied to the release that generated it. A serialised descriptor is not, so the classes are
made from one on import. After a change to the .proto file, run this at the root of the repository:

    protoc -I proto -o client/python/covey/schema.binpb covey/v1/covey.proto
"""

import logging
import pkgutil
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

VERSION = 1
MOST_MESSAGE_BYTES = 4 << 20
MOST_READINGS = 1 << 17  # in one scan
FARTHEST = 2e8  # metres from the origin

Message = Any

log = logging.getLogger("covey")


class Error(Exception):
    """The coordinator cannot be reached, or has refused. The text names the cause."""


def _envelope_class() -> Any:
    # A pool of our own cannot clash with a caller's copy of the same schema.
    pool: Any = descriptor_pool.DescriptorPool()
    schema = descriptor_pb2.FileDescriptorSet.FromString(pkgutil.get_data("covey", "schema.binpb") or b"")
    pool.AddSerializedFile(schema.file[0].SerializeToString())
    factory: Any = message_factory
    # GetMessageClass came with protobuf 4.22, and GetPrototype went with 6.
    make = factory.GetMessageClass if hasattr(factory, "GetMessageClass") else factory.MessageFactory(pool).GetPrototype
    return make(pool.FindMessageTypeByName("covey.v1.Envelope"))


Envelope = _envelope_class()


def envelope(**body: Any) -> Message:
    return Envelope(version=VERSION, **body)


def code_name(refusal: Message) -> str:
    """A code from a later release reads as INVALID, whose rule is to show the reason."""
    code = refusal.DESCRIPTOR.enum_types_by_name["Code"].values_by_number.get(refusal.code)
    return str(code.name) if code else "INVALID"
