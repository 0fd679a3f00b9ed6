# The kernel's usbtmc driver, against usbtmcd in front of the emulator.

tmc=/dev/usbtmc0
# plug FLAG... puts a new device in the place of the last.
plug() {
	unplug
	usbtmcd "$@" 2>device.log &
	device=$!
	eventually test -e $tmc
}
unplug() {
	[ -z "${device:-}" ] || stop $device
	device=
	eventually test ! -e $tmc
}
# start_capture BLOCKS starts a $client, and waits until it has asked for that many.
start_capture() {
	: >busy.trace
	rbglab capture $tmc --timeout 60s -o busy.npy --force --trace busy.trace >busy.log 2>&1 &
	client=$!
	eventually has_asked "$1"
}
has_asked() { [ "$(grep -c '> .*WAV:DATA' busy.trace)" -ge "$1" ]; }

plug
check "USBTMC: ports lists it" says "^$tmc +usbtmc +1209:0001 +SIM0001" rbglab ports
check "USBTMC: exact codes by its resource" exact 1 USB0::0x1209::0x0001::SIM0001::INSTR
check "USBTMC: a user without access gets the udev rule" says 'KERNEL=="usbtmc' su user -c "rbglab check $tmc"
plug -transfer 5000 -bare
check "USBTMC: short transfers, and replies without a line end" exact 2 $tmc
plug -no-clear
check "USBTMC: a refused clear" exact 1 $tmc
plug -fault stall
check "USBTMC: silence half way through a block" recovers timeout $tmc --timeout 8s
plug -fault halt
check "USBTMC: a halted endpoint" recovers stalled $tmc --give-up 20s
plug -slow 2s # for each of a block's five parts; the rest of the timeout is for the laser
check "USBTMC: a transfer that is slow, but never silent" exact 1 $tmc --timeout 8s

plug -slow 200ms
start_capture 1
check "USBTMC: a second program is told that it is in use" says 'in use' rbglab check $tmc
stop $client

plug -fault mute
start_capture 2
interrupts() {
	started=$(date +%s)
	kill -INT $client
	wait $client
	cat busy.log
	[ $(($(date +%s) - started)) -lt 20 ]
}
check "USBTMC: Ctrl-C does not wait long for a silent scope" interrupts
check "USBTMC: and says that the scope is left stopped" grep -i stopped busy.log

plug -id 1ab1:04ce -fault cut
check "USBTMC: a DS1000Z that cuts its replies is sent to LAN" says '52 bytes.*LAN' rbglab check $tmc --timeout 3s
plug -id 1ab1:04ce -fault halt
check "USBTMC: a DS1000Z with a halted endpoint" recovers stalled $tmc --give-up 20s
check "USBTMC: a DS1000Z gets no clear" test "$(grep -c INITIATE_CLEAR device.log)" = 0

plug -id 1ab1:04b1
check "USBTMC: exact codes from a device with a DS4000's number" exact 1 $tmc
check "USBTMC: which gets no clear" test "$(grep -c INITIATE_CLEAR device.log)" = 0

plug -fault unplug
(
	eventually test ! -e $tmc
	usbtmcd -port 1 -serial OTHER 2>/dev/null &
	other=$!
	eventually test -e $tmc
	usbtmcd -port 2 2>/dev/null &
	trap 'stop $other $!; exit' TERM
	wait
) &
replug=$!
check "USBTMC: unplugged, and back under another name" recovers 'link dropped' $tmc
stop $replug
unplug
