package emulator_test

import (
	"bufio"
	"fmt"
	"log"
	"net"
	"strings"

	"rbglab/device/emulator"
)

// Any client can talk to the emulator, as it would to the scope's raw socket.
func Example() {
	server, err := emulator.Start(emulator.Config{Kind: "tektronix", Listen: "127.0.0.1:0", Seed: 7})
	if err != nil {
		log.Panic(err)
	}
	defer server.Close()
	conn, err := net.Dial("tcp", strings.TrimPrefix(server.Address(), "tcp://"))
	if err != nil {
		log.Panic(err)
	}
	defer conn.Close()
	_, _ = fmt.Fprintln(conn, "*IDN?")
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	fmt.Print(reply)
	// Output: TEKTRONIX,DPO4104,SIMULATED-SEED-7,CF:91.1CT FV:v2.68
}
