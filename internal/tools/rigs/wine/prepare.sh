# Builds for Windows, with two changes that make up for faults of Wine 8.

# Wine never ends a read of a COM port whose timeout multiplier is MAXDWORD, and on a busy machine
# it loses other timeouts too. So a read is made only once bytes are waiting, and takes no more than those.
serial=$cache/serial
rm -rf "$serial"
cp -r --no-preserve=mode "$(go -C "$source" list -m -f '{{.Dir}}' go.bug.st/serial)" "$serial"
poll='var stat windows.ComStat; windows.ClearCommError(port.handle, new(uint32), \&stat)'
poll+='; if stat.CBInQue == 0 { time.Sleep(50 * time.Millisecond); return 0, nil }'
sed -i -e 's/ReadTotalTimeoutMultiplier: *0xFFFFFFFF/ReadTotalTimeoutMultiplier: 0/' \
	-e 's/ReadTotalTimeoutConstant = uint32(ms)/ReadTotalTimeoutConstant = 0/' \
	-e "s/^func (port \*windowsPort) Read(.*{$/& $poll/" \
	-e 's/case nil:$/case nil, windows.ERROR_TIMEOUT:/' "$serial/serial_windows.go"
cp "$source"/go.{mod,sum} .
echo "replace go.bug.st/serial => $serial" >>go.mod

# os.RemoveAll, and so t.TempDir, makes a call that Wine lacks. Go has a fallback.
original=$(go -C "$source" env GOROOT)/src/internal/syscall/windows/at_windows.go
sed 's/^var TestDeleteatFallback bool/& = true/' "$original" >at_windows.go.txt
echo "{\"Replace\": {\"$original\": \"$PWD/at_windows.go.txt\"}}" >overlay.json

flags=(-modfile "$PWD/go.mod" -overlay "$PWD/overlay.json")
GOOS=windows go -C "$source" build "${flags[@]}" -o "$PWD/rbglab.exe" .
GOOS=windows go -C "$source" test "${flags[@]}" -vet=off -c -o "$PWD/" ./device/internal/link ./internal/base/textio

cc=x86_64-w64-mingw32-gcc
$cc -shared -O2 -o bcryptprimitives.dll "$here/processprng.c" -ladvapi32
$cc -shared -O2 -o stand-in.dll "$here/visa.c" -lws2_32
$cc -o explorer.exe "$here/explorer.c"
