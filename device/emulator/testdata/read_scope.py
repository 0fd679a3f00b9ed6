"""Reads one acquisition from a VISA resource with PyVISA; writes its codes as bytes."""
import sys

import pyvisa

scope = pyvisa.ResourceManager("@py").open_resource(sys.argv[1], timeout=60_000)
if sys.argv[1].endswith("::SOCKET"):
    scope.read_termination = "\n"
else:
    scope.clear()

if scope.query("*IDN?").startswith("RIGOL"):
    scope.write(":SINGle")
    while scope.query(":TRIGger:STATus?").strip() != "STOP":
        pass
    scope.write(":WAVeform:SOURce CHANnel1;MODE RAW;FORMat BYTE")
    points = int(scope.query_ascii_values(":WAVeform:PREamble?")[2])
    codes = []
    for first in range(1, points + 1, 250_000):
        scope.write(f":WAVeform:STARt {first};STOP {min(first + 249_999, points)}")
        codes += scope.query_binary_values(":WAVeform:DATA?", datatype="B")
else:
    scope.write("HEADer 0;:ACQuire:STOPAfter SEQuence;STATE 1")
    scope.query("*OPC?")
    points = int(scope.query("HORizontal:RECOrdlength?"))
    scope.write(f"DATa:SOUrce CH1;ENCdg RIBinary;WIDth 2;STARt 1;STOP {points}")
    words = scope.query_binary_values("CURVe?", datatype="h", is_big_endian=True)
    codes = [word // 256 + 128 for word in words]

assert scope.query("*ESR?").strip() == "0", "the scope did not understand every command"
sys.stdout.buffer.write(bytes(codes))
