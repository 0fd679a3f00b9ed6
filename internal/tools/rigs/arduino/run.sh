# The manual's sketches on a simulated Uno, read as the manual says.

samples=2000
joined() { echo ",$(tr -d ' ' | paste -sd,),"; }

# reads CALL [FLAG...]: from the sketch that makes that call comes an unbroken run of the ADC's conversions.
reads() {
	sketch=$(grep -lF "$1" ./*.ino) || { echo "no sketch of the manual calls $1"; return 1; }
	shift
	rm -f uno got.npy
	./board "$sketch.elf" uno truth &
	board=$!
	eventually test -e uno
	rbglab capture uno --profile arduino "$@" --samples $samples --timeout 30s -o got.npy
	stop $board
	codes got.npy | head -c $((2 * samples)) | od -An -v -td2 -w2 >got
	[ "$(wc -l <got)" = $samples ] && [ "$(sort -u got | wc -l)" -gt 50 ] && [[ $(joined <truth) == *"$(joined <got)"* ]]
}

check "the sketch that prints text" reads Serial.println
check "the sketch that sends words" reads Serial.write --sample-format u16le --adc-bits 10
finish
