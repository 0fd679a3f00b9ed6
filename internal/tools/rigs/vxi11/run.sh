# Our VXI-11 client, against libtirpc and rpcbind in front of the emulator's raw socket.

mount -t tmpfs run /run && mkdir /run/rpcbind || exit
rpcbind -f &
eventually rpcinfo -p 127.0.0.1 >/dev/null
# The server ends when the emulator drops its link, and comes back on another port.
while true; do ./server; done &

registered() { rpcinfo -T tcp 127.0.0.1 395183 1 >/dev/null; }
simulate 300000 8 # two pages, each of which libtirpc sends in fragments
emulate --listen 127.0.0.1:5555
eventually registered

check "exact codes by TCPIP0::host::INSTR" exact 2 TCPIP0::127.0.0.1::INSTR
check "exact codes behind a gateway" exact 1 TCPIP0::127.0.0.1::gpib0,7::INSTR
check "a device that the server lacks is named" says 'no such device' rbglab check TCPIP0::127.0.0.1::inst9::INSTR
check "exact codes by a bare IP address" exact 1 127.0.0.1
check "which says that VXI-11 answered" says 'VXI-11 answered' rbglab check 127.0.0.1 --duration 1s --timeout 30s

touch empty
check "empty replies count as silence" says 'nothing came for 3s' \
	timeout 60 rbglab check TCPIP0::127.0.0.1::INSTR --timeout 3s
mv empty silent
interrupts() {
	: >calls
	rbglab capture TCPIP0::127.0.0.1::INSTR --timeout 8s -o busy.npy --force &
	eventually grep -q withheld calls
	kill -INT $!
	wait $!
	[ "$(xargs <calls)" = "link withheld run destroy" ] || { cat calls; false; }
}
check "Ctrl-C in a read that cannot be aborted sets the scope running and destroys the link" interrupts
rm silent

emulate --listen 127.0.0.1:5555 --fault dropped-link
rbglab check TCPIP0::127.0.0.1::INSTR --duration 1ms >/dev/null 2>&1 # the server loses the emulator before
eventually registered
check "exact codes across a restart of the server" recovers 'link dropped' TCPIP0::127.0.0.1::INSTR
finish
