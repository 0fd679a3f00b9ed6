# The Windows build under Wine: its links, and what a Windows user does that a Linux user does not.

export WINEPREFIX=$cache/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LANG=C.UTF-8
system=$WINEPREFIX/drive_c/windows/system32
mkdir -p "$WINEPREFIX"
exec 9>"$WINEPREFIX.lock"
flock 9
if [ ! -e "$WINEPREFIX/ready" ]; then
	# Wine gives the lowest COM numbers to the machine's own ports.
	{ wine wineboot -i && wine reg add 'HKLM\Software\Wine\Ports' /v COM12 /d "$cache/com12" /f; } >/dev/null 2>&1
	wineserver -w
	touch "$WINEPREFIX/ready"
fi
cp bcryptprimitives.dll "$system"
rm -f "$system/visa64.dll"
wineserver -p
wine cmd /c exit </dev/null >/dev/null 2>&1 # starts Wine's services, which would hold a pipe open

windows() { timeout --foreground 120 wine rbglab.exe "$@" </dev/null; }
program=windows
usb=USB0::0x1209::0x0001::SIM0001::INSTR
simulate 600000 8 # more than one request of VISA's holds

check "the tests of the links pass" wine link.test.exe

check "without VISA, a USB resource says what to install" says 'install .*VISA.*or use LAN' windows check $usb
check "without VISA, a GPIB resource names both ways" says 'VISA .*adapter.s port' windows check GPIB0::7::INSTR
check "without VISA, ports says so" says 'VISA is installed' windows ports
echo "not a library" >"$system/visa64.dll"
check "a broken VISA is named" says 'cannot use .*visa64.dll' windows check $usb

cp stand-in.dll "$system/visa64.dll"
lists_buses() { says "^$usb +visa +1209:0001" windows ports && grep -q '^GPIB0::7' said && ! grep -q TCPIP said; }
check "ports lists USB and GPIB, and searches no network" lists_buses
emulate --as tektronix --listen 127.0.0.1:5555
check "exact codes through VISA on USB" exact 2 $usb
check "exact codes through VISA on GPIB" exact 1 GPIB0::7::INSTR
check "an instrument that VISA lacks is named" says 'no such instrument' windows check GPIB0::8::INSTR
emulate --as tektronix --listen 127.0.0.1:5555 --fault dropped-link
check "exact codes through VISA across a lost connection" recovers 'VISA error 0xBFFF00A6' $usb

for protocol in raw vxi11 hislip; do
	emulate --protocol $protocol --listen 127.0.0.1:0 --fault dropped-link
	check "exact codes across a dropped connection, $protocol" recovers 'link dropped' "$address"
done
simulate 20000 2
emulate --listen pty
ln -sfn "$address" "$cache/com12"
check "exact codes from a COM port" exact 1 COM12

plain_emulate() {
	wine rbglab.exe emulate --seed 1 --points "$points" </dev/null >served &
	eventually grep -q tcp:// served && program=rbglab exact 1 "$(tr -d '\r' <served)"
	status=$?
	stop $!
	return $status
}
check "plain emulate serves exact codes" plain_emulate

lacks_full_stop() { says . windows "$@" && ! grep -E '[a-z]\.[:)]' said; }
check "a network error has no full stop" lacks_full_stop check tcp://127.0.0.1:9
check "a file error has no full stop" lacks_full_stop extract sim --blocks 1 -o 'Q:\none\a.bin'

same_results() {
	windows extract sim --seed 1 --blocks 1 -o a.bin && rbglab extract sim --seed 1 --blocks 1 -o linux.out &&
		cmp a.bin linux.out || return
	windows test a.bin --pvalues windows.tsv
	rbglab test a.bin --pvalues linux.tsv
	cmp windows.tsv linux.tsv
}
check "bits and p-values are those of Linux" same_results

# Wine has no terminal to give the screen, so getting as far as asking for one is all that can be seen.
double_click() {
	timeout --foreground 20 wine ./explorer.exe rbglab.exe </dev/null >said 2>&1
	cat said
	[ -s said ] && ! grep -q 'command line tool' said
}
check "a double click is not turned away" double_click

check "X.txt and x.txt are refused" says 'are one file' windows test a.bin --pvalues X.txt --report x.txt --force

temp=$WINEPREFIX/drive_c/users/$(id -un)/Temp
spooled() { [ -n "$(find "$temp" -type f)" ]; }
leaves_no_spool() {
	find "$temp" -type f -delete
	wine rbglab.exe certify sim --seed 1 --blocks 1000 -k 55 -o killed.out </dev/null &
	eventually spooled || return
	kill -KILL $!
	sleep 2
	! spooled
}
check "a killed certify leaves no spool" leaves_no_spool

names_tmp() {
	says '\bTE?MP\b' wine cmd /c 'set TMP=C:\none&& rbglab certify a.bin -k 55 -o c.out' </dev/null && ! grep TMPDIR said
}
check "advice names TMP, not TMPDIR" names_tmp
check "*.bin is expanded" says 'a\.bin' windows sweep '*.bin' -k 55
printf 'format = 1\n[source]\naddress = "C:\\traces\\run.npy"\n' >path.toml
check "a path in double quotes gets a hint" says 'write a Windows path as' windows extract --profile path.toml -o NUL
check "TestOpenExplains passes" says '^--- PASS: TestOpenExplains' wine textio.test.exe -test.v

wineserver -k
finish
