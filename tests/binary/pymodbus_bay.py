"""A bay's registers on a pymodbus server, for one load of one compartment.

pymodbus does the framing and the packing of numbers. Takes the framing (socket or rtu) and the
word order (big or little), and prints a JSON line for its port and for what it is told.
"""

import asyncio
import json
import socket
import sys

from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient as Codec
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

FRAMING, WORD_ORDER = sys.argv[1:]
LONG, FLOAT, TEXT = Codec.DATATYPE.UINT32, Codec.DATATYPE.FLOAT32, Codec.DATATYPE.STRING
READ_INPUTS = 4
inputs = [0] * 797


def put(first, kind, *values):
    words = list(values) if kind is None else Codec.convert_to_registers(list(values), kind, WORD_ORDER)
    inputs[first : first + len(words)] = words


def tell(**fields):
    print(json.dumps(fields), flush=True)


def take_load(holdings):
    preset = Codec.convert_from_registers(holdings[52:54], FLOAT, WORD_ORDER)
    truck = Codec.convert_from_registers(holdings[68:75], TEXT)
    tell(truck=truck, load=holdings[26:31], preset=preset)
    put(2, None, 0, 0x88, 2, 0x80)
    put(92, FLOAT, 1234.5, 1227.7, 2400.0, preset)
    asyncio.get_running_loop().call_later(2, put, 2, None, 23, 0x88, 2, 0x20)


def record_load():
    put(0, LONG, 70001)
    put(2, None, 0, 0, 2, 0)
    put(56, LONG, 1_205_000)
    put(240, LONG, 70001, 99, 3)
    put(246, None, 1, 42, 42, 1, 3, 2026, 9, 0, 0, 9, 5, 0, 1, 1)
    put(300, None, 1, 42, 2, 3, 1)
    put(320, LONG, 70001, 1_200_000, 1_205_000, 1_190_000, 1_194_972)
    put(346, FLOAT, 5000.0, 0.0, 4999.9, 4972.4, 5000.0, 835.2, 0.0, -3.5, 0.0, 836.1)


async def on_access(function, _start, address, _count, registers, written):
    if function == READ_INPUTS:
        registers[: len(inputs)] = inputs
    elif (address, written) == (13, [1]):
        take_load(registers)
    elif (address, written) == (13, [2]):
        record_load()
    elif address == 20 and written:
        tell(settled=Codec.convert_from_registers(written, LONG, WORD_ORDER))


async def main():
    put(0, LONG, 70000)
    put(2, None, 21, 0x88, 2)
    put(12, None, 1)
    put(56, LONG, 1_200_000)
    bits = [[SimData(0, count, False, DataType.BITS)] for count in (240, 32)]
    words = [[SimData(0, count, 0, DataType.REGISTERS)] for count in (888, len(inputs))]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    device = SimDevice(1, simdata=(*bits, *words), action=on_access)
    server = ModbusTcpServer(device, framer=FramerType(FRAMING), address=address)
    await server.serve_forever(background=True)
    tell(port=f"tcp://127.0.0.1:{address[1]}")
    await server.serving


asyncio.run(main())
