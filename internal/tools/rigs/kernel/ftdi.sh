# The kernel's ftdi_sio driver, against QEMU's FT232.

ftdi=/dev/ttyUSB0
check "FTDI: ports lists it" says "^$ftdi +serial +0403:6001 +FT0001" rbglab ports
check "FTDI: exact codes" exact 1 $ftdi

usb=$(realpath /sys/class/tty/ttyUSB0/device/../..)
rm -f trace
(
	exec 8<$ftdi # keeps the old name taken
	eventually grep -q 'block of' trace
	echo 0 >"$usb/authorized"
	echo 1 >"$usb/authorized"
	eventually test -e /dev/ttyUSB1
) &
check "FTDI: unplugged, and back under another name" recovers 'link dropped' $ftdi
