# The kernel's cdc-acm driver, against the kernel's own ACM gadget.

gadget=/sys/kernel/config/usb_gadget/board
mkdir -p $gadget/strings/0x409 $gadget/functions/acm.0 $gadget/configs/c.1
echo 0x1d6b >$gadget/idVendor
echo 0x0104 >$gadget/idProduct
echo ACM0001 >$gadget/strings/0x409/serialnumber
ln -s $gadget/functions/acm.0 $gadget/configs/c.1/

# attach NODE COMMAND... plugs in a board whose firmware is the command.
attach() {
	echo dummy_udc.0 >$gadget/UDC
	eventually test -e "$1"
	shift
	exec 7<>/dev/ttyGS0
	stty raw -echo <&7
	"$@" <&7 >&7 2>/dev/null 8<&- &
	firmware=$!
	exec 7>&-
}
detach() {
	echo >$gadget/UDC
	stop $firmware
}

acm=/dev/ttyACM0
attach $acm nc 127.0.0.1 5555
check "ACM: exact codes from a scope" exact 1 $acm
chgrp dialout $acm
chmod 660 $acm
check "ACM: a user without access gets the group" says 'usermod -aG dialout' su user -c "rbglab check $acm"
detach

# A board that counts from 1 to 255 whether or not anyone listens.
awk 'BEGIN { for (i = 0; i < 255 * 400; i++) printf "%c", i % 255 + 1 }' >ramp
counting="cat $(yes ramp | head -2000)"
unbroken() {
	rbglab capture $acm --sample-format u8 --samples 20000 -o ramp.npy --force || return
	codes ramp.npy | head -c 20000 | od -An -v -tu1 -w1 |
		awk 'NR > 1 && $1 != last % 255 + 1 { print last " then " $1; broken = 1 } { last = $1 } END { exit broken || NR < 20000 }'
}
attach $acm $counting
exec 8<>$acm # makes sure that bytes come while the port is not yet raw
sleep 0.5
check "ACM: bytes from before raw mode are not delivered" unbroken

: >trace
rbglab capture $acm --sample-format u8 -o ramp.npy --force --trace trace >/dev/null 2>&1 8<&- &
client=$!
eventually grep -q '<' trace
chmod 666 $acm
check "ACM: a second program is told that it is in use" says 'in use' su user -c "rbglab check $acm"
detach
attach /dev/ttyACM1 $counting # the old name is still held
exec 8<&-
check "ACM: a stream is unplugged, and back under another name" eventually grep -q '# reconnected' trace
stop $client
detach
