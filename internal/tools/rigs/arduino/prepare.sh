# Builds every sketch of the manual for an Uno, and the board that runs them.
awk '/^```/ { sketch = $0 == "```cpp" ? "sketch" ++n ".ino" : ""; next } sketch { print >sketch }' \
	"$source/docs/devices.md"
core=$(dirname "$(dpkg -L arduino-core-avr | grep 'cores/arduino/Arduino.h$')")
flags=(-Os -w -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_ARCH_AVR -ffunction-sections -fdata-sections
	"-I$core" "-I$core/../../variants/standard")
cxx=(avr-g++ "${flags[@]}" -std=gnu++11 -fno-exceptions -fno-threadsafe-statics)
avr-gcc "${flags[@]}" -c "$core"/{wiring,wiring_analog,wiring_digital,hooks}.c
"${cxx[@]}" -c "$core"/{main,HardwareSerial,HardwareSerial0,Print,abi}.cpp
for sketch in *.ino; do
	"${cxx[@]}" -Wl,--gc-sections -include Arduino.h -x c++ "$sketch" -x none ./*.o -o "$sketch.elf"
done
cc -O2 -o board "$here/board.c" -lsimavr -lelf -lm
