# Wireshark's decoders, on what our client and our emulator say to each other.

# dumpcap lags behind the wire. A refused connection to that port shows how far it has got.
mark() {
	(: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null
	sleep 0.2
	tshark -n -r wire.pcapng -Y "tcp.port == $1" 2>/dev/null | grep -q .
}

simulate 100000 2
dumpcap -q -i lo -B 32 -w - >wire.pcapng 2>/dev/null &
eventually mark 1
emulate --protocol vxi11 --listen 127.0.0.1:111
check "exact codes over VXI-11" exact 2 "$address"
emulate --protocol hislip --listen 127.0.0.1:4880
check "exact codes over HiSLIP" exact 2 "$address"
eventually mark 2

tshark -n -2 -r wire.pcapng -Y 'tcp.len > 0' -T fields -e _ws.col.Protocol -e _ws.col.Info >decoded 2>/dev/null
decodes() { grep -Eq "$1" decoded || { cut -c-70 decoded | sort | uniq -c | sort -rn | head; false; }; }
for call in GETPORT CREATE_LINK DEVICE_CLEAR DEVICE_WRITE DEVICE_READ DESTROY_LINK; do
	check "VXI-11 $call and its reply" decodes "$call Reply \(Call In"
done
for message in Initialize InitializeResponse AsyncInitialize AsyncInitializeResponse AsyncMaximumMessageSize \
	AsyncMaximumMessageSizeResponse AsyncDeviceClear AsyncDeviceClearAcknowledge DeviceClearComplete \
	DeviceClearAcknowledge 'DataEnd.*IDN' 'DataEnd.*RIGOL'; do
	check "HiSLIP $message" decodes "^HiSLIP.*\b$message\b"
done

nothing_is() {
	tshark -n -2 -r wire.pcapng -Y "$1" >found || return
	cat found
	[ ! -s found ]
}
check "nothing is malformed or undecoded" nothing_is \
	'_ws.malformed || hislip.wrongprologue || hislip.msgnotnull || (tcp.len > 0 && !rpc && !hislip && !tcp.reassembled_in && !tcp.analysis.retransmission)'
finish
