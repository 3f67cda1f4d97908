"""Text on the wire that is not UTF-8 is refused, and writes nothing to the log."""
import subprocess

from google.protobuf import descriptor_pb2, descriptor_pool
from programs import ROOT
from wire import FAILURE, Stream, field

# A stray byte, a cut letter, a long form of "/", a surrogate, and a number past Unicode's end.
MALFORMED = [b"\xff", b"a\xe2\x82", b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"]


def messages_with(text, kind):
    """For each string in the message `kind`, at any depth, a message that has only it."""
    for member in kind.fields:
        if member.type == member.TYPE_STRING:
            yield field(member.number, text)
        elif member.message_type:
            yield from (field(member.number, inner) for inner in messages_with(text, member.message_type))


def test_every_string_of_a_request_is_checked(server, tmp_path):
    subprocess.run(["protoc", "-I", ROOT / "proto", "-o", tmp_path / "set", "terrace.proto"], check=True)
    schema, = descriptor_pb2.FileDescriptorSet.FromString((tmp_path / "set").read_bytes()).file
    pool = descriptor_pool.DescriptorPool()
    pool.Add(schema)
    request = pool.FindMessageTypeByName(f"{schema.package}.ClientMessage")
    for text in [*MALFORMED, "é€\uffff\U0010ffff".encode()]:
        messages = list(messages_with(text, request))
        assert len(messages) >= 9
        for message in messages:
            with Stream(server.port) as stream:
                failure = stream.send(message).receive()[FAILURE]
            assert (b"not a ClientMessage" in failure) == (text in MALFORMED), message
    assert "UTF-8" not in server.log.read_text()
