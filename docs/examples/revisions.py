#!/usr/bin/python3
"""Lists a server's datasets, then prints each new revision of one of them.

It needs python3-protobuf and python3-websocket, and nothing of Terrace but the .proto:

    protoc -I proto --python_out=. terrace.proto
    PYTHONPATH=. docs/examples/revisions.py ws://127.0.0.1:8470 world
"""
import sys

import terrace_pb2 as wire
import websocket


def receive(connection: websocket.WebSocket) -> wire.ServerMessage:
    message = wire.ServerMessage.FromString(connection.recv())
    if message.HasField("failure"):
        sys.exit(message.failure.message)
    return message


def main(server: str, name: str) -> None:
    connection = websocket.create_connection(server + "/v1/stream")
    connection.send_binary(wire.ClientMessage(version=1, request=1, describe=wire.Describe()).SerializeToString())
    for dataset in receive(connection).catalogue.datasets:
        extent = dataset.extent
        print(f"{dataset.name}: {extent.x1 - extent.x0} x {extent.y1 - extent.y0} samples")

    describe = wire.Describe(dataset=name, subscribe=True)
    connection.send_binary(wire.ClientMessage(version=1, request=2, describe=describe).SerializeToString())
    while True:
        print(f"{name} is at revision {receive(connection).catalogue.datasets[0].revision}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
