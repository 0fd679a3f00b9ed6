# What every rig uses. It is plain sh, since BusyBox runs it too.

failures=0

# check CLAIM COMMAND...: the claim holds if the command succeeds. Its output is shown if not.
check() {
	claim=$1
	shift
	if "$@" >check.log 2>&1; then
		echo "ok    $claim"
	else
		echo "FAIL  $claim"
		tail -15 check.log | sed 's/^/        /'
		failures=$((failures + 1))
	fi
}

# finish ends a rig, with the status of its checks.
finish() { exit $((failures > 0)); }

# says PATTERN COMMAND...: the command prints a line that matches, whatever its status.
says() {
	pattern=$1
	shift
	"$@" >said 2>&1
	cat said
	grep -Eq -- "$pattern" said
}

# eventually COMMAND... repeats it until it succeeds, for a minute at most.
eventually() {
	for _ in $(seq 600); do
		"$@" 2>/dev/null && return
		sleep 0.1
	done
	echo "never came true: $*"
	return 1
}

stop() {
	kill "$@" 2>/dev/null
	wait "$@" 2>/dev/null
}

# emulate ARGUMENT... starts an emulator in place of the last one, and sets $address.
emulate() {
	[ -z "${emulator:-}" ] || stop "$emulator"
	: >address
	rbglab emulate --seed 1 --points "$points" "$@" >address 2>emulator.log &
	emulator=$!
	eventually test -s address || cat emulator.log
	address=$(cat address)
}

# codes CAPTURE prints what follows its .npy header.
codes() { tail -c +$(($(od -An -tu2 -j8 -N2 "$1") + 11)) "$1"; }

# record_sums CAPTURE COUNT prints a checksum for each of its first records.
record_sums() {
	codes "$1" >codes.bin
	for record in $(seq "$2"); do
		dd if=codes.bin bs="$points" skip=$((record - 1)) count=1 2>/dev/null | md5sum
	done
}

# simulate POINTS COUNT sets the length of records, and notes the first ones that an emulator will serve.
simulate() {
	points=$1
	rbglab capture sim --seed 1 --points "$points" --records "$2" -o sim.npy --force >/dev/null 2>&1
	record_sums sim.npy "$2" >sim.sums
}

# exact COUNT SOURCE [FLAG...] captures that many records, which must all be different ones of the
# simulator. It is patient unless a flag says otherwise. $program takes the place of rbglab.
exact() {
	count=$1
	shift
	rm -f got.npy trace
	"${program:-rbglab}" capture --timeout 60s "$@" --records "$count" -o got.npy --trace trace || return
	[ "$(record_sums got.npy "$count" | sort -u | grep -cFf sim.sums)" = "$count" ]
}

# recovers FAULT SOURCE [FLAG...]: records stay exact across a fault that the trace names.
recovers() {
	fault=$1
	shift
	exact 3 "$@" || return
	grep '^[ .0-9]*[!#]' trace
	grep -Eq "! .*($fault)" trace && grep -q '# reconnected' trace
}
