# Other people's VXI-11 clients, against the emulator and its port mapper.

pyvisa_reads() {
	/usr/bin/python3 "$rigs/../../../device/emulator/testdata/read_scope.py" "$address" >got || return
	[ "$(md5sum <got)" = "$(cat sim.sums)" ]
}

simulate 300000 1
for scope in rigol tektronix; do
	emulate --as $scope --protocol vxi11 --listen 127.0.0.1:111
	check "PyVISA reads exact codes from the $scope at $address" pyvisa_reads
done
check "lxi gets its identity" says '^TEKTRONIX,DPO4104,SIMULATED' timeout 30 lxi scpi -a 127.0.0.1 '*IDN?'
finish
